package cpu

const pageBits = 16

// Code caches decoded instructions by address. The zero instruction stands for one that is not cached.
// Code must not change once it has run, unless Forget is called for it.
type Code[I any] struct {
	pages [1 << (32 - pageBits)]*[1 << pageBits]I
	// spare has the pages that Forget has taken out, so that they need not be allocated again.
	spare []*[1 << pageBits]I
	hooks map[uint32]func()
}

// Cached returns the instruction at pc, or the zero one.
func (c *Code[I]) Cached(pc uint32) (in I) {
	if page := c.pages[pc>>pageBits]; page != nil {
		in = page[uint16(pc)]
	}
	return in
}

// Hook calls fn just before each execution of the instruction at addr. If fn moves the PC, the
// instruction is left out. A nil fn removes the hook.
func (c *Code[I]) Hook(addr uint32, fn func()) {
	if c.hooks == nil {
		c.hooks = map[uint32]func(){}
	}
	c.hooks[addr] = fn
	if page := c.pages[addr>>pageBits]; page != nil {
		var none I
		page[uint16(addr)] = none
	}
}

// Forget makes the CPU fetch anew the code from start up to end.
func (c *Code[I]) Forget(start, end uint32) {
	for index := start >> pageBits; index <= (end-1)>>pageBits; index++ {
		if page := c.pages[index]; page != nil {
			c.spare, c.pages[index] = append(c.spare, page), nil
		}
	}
}

// Decode returns the instruction at pc with its hook, and caches one that has none.
func (c *Code[I]) Decode(pc uint32, decode func(pc uint32) I) (in I, hook func()) {
	page := c.pages[pc>>pageBits]
	if last := len(c.spare) - 1; page == nil && last >= 0 {
		page, c.spare = c.spare[last], c.spare[:last]
		clear(page[:])
	} else if page == nil {
		page = new([1 << pageBits]I)
	}
	c.pages[pc>>pageBits] = page
	if hook = c.hooks[pc]; hook == nil {
		in = decode(pc)
		page[uint16(pc)] = in
	}
	return in, hook
}

// RunHook reports whether the instruction at the PC is still to be executed. If not, the hook has
// taken its place and its time.
func (s *State) RunHook(hook func()) bool {
	pc := s.PC
	if hook(); s.PC != pc || s.Repeat || s.Err != nil {
		s.Repeat = false
		s.Retired++
		return false
	}
	return true
}
