package xtensa

// fork logs which way an instruction goes, whose target is up to `reach` bytes ahead or behind and
// is aligned for a call. The bytes between are illegal instructions. It leaves a0 alone.
func (p *program) fork(reach uint32, mayGoBack bool, emit func(target uint32)) {
	const longestEmit = 6
	marker := p.otherThan(0)
	var exits []func()
	leave := func(way uint32) {
		p.movi(marker, way)
		exits = append(exits, p.forward(p.jump))
	}
	gap := p.Uint32N(reach - 4*longestEmit)
	if mayGoBack && p.IntN(2) == 0 {
		start := p.forward(p.jump)
		p.pc = (p.pc + 3) &^ 3
		target := p.pc
		leave(1)
		p.pc += gap
		start()
		emit(target)
		leave(2)
	} else {
		target := (p.pc + longestEmit + 6 + gap + 3) &^ 3
		emit(target)
		leave(3)
		p.pc = target
		leave(4)
	}
	for _, land := range exits {
		land()
	}
	p.log(marker)
}

func (p *program) branch() {
	p.setBooleans()
	s, t := p.operand(), p.operand()
	near := func(op0, r, t uint32) {
		p.fork(128, true, func(target uint32) { p.rri8(op0, r, s, t, target-p.pc-4) })
	}
	switch p.IntN(10) {
	case 0, 1, 2, 3: // all that compare two registers or test a bit
		near(7, p.nibble(), t)
	case 4, 5, 6: // beqi, bnei, blti, bgei, bltui, bgeui
		r := p.nibble()
		if constants := []uint32{p.pick(^uint32(0), 1<<15), p.pick(1, 1<<16), 2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 32, 64, 128, 256}; p.IntN(4) != 0 {
			p.set(s, constants[r]-p.pick(0, 1))
		}
		near(6, r, p.pick(2, 6, 10, 14, 11, 15))
	case 7: // bf, bt
		near(6, p.pick(0, 1), 7)
	case 8: // beqz, bnez, bltz, bgez
		p.fork(p.pick(128, 2048), true, func(target uint32) { p.wide((target-p.pc-4)<<12 | s<<8 | p.Uint32N(4)<<6 | 0x16) })
	case 9: // beqz.n, bnez.n
		p.fork(76, false, func(target uint32) {
			offset := target - p.pc - 4
			p.rrrn(12, offset&15, s, p.pick(8, 12)|offset>>4)
		})
	}
}

func (p *program) jumpOrCall0() {
	s := p.nibble()
	p.fork(p.pick(32, 32, 512), true, func(target uint32) {
		switch p.IntN(6) {
		case 0:
			p.jump(target)
		case 1:
			p.call(0, target)
		case 2: // jx
			p.set(s, target)
			p.rrr(0, 0, 0, s, 10)
		case 3:
			p.set(s, target)
			p.callx(0, s)
		case 4:
			p.set(0, target)
			p.wide(wordRET)
		case 5: // ret.n
			p.set(0, target)
			p.narrow(0xf00d)
		}
	})
	p.log(0)
}

// loop is loop, loopnez or loopgtz, around a body that breaks out if the count is large.
func (p *program) loop() {
	count := p.nibble()
	sum, left := (count+1)%16, (count+2)%16
	p.set(count, p.pick(0, 1, 2, 3, 7, 1<<31, ^uint32(0)))
	p.movi(left, 6)
	for p.pc%4 != 1 { // so that the body starts on a word
		p.wide(wordNOP)
	}
	kind := p.pick(8, 9, 10)
	end := p.forward(func(target uint32) { p.rri8(6, kind, count, 7, target-p.pc-4) })
	p.addi(left, left, ^uint32(0))
	leave := p.forward(func(target uint32) { p.beqz(left, target) })
	for range p.pick(0, 1, 70) {
		p.addx2(sum, sum, left)
	}
	switch p.IntN(4) {
	case 0:
		p.addi(sum, sum, 1)
	case 1: // addi.n
		p.rrrn(11, sum, sum, 3)
	case 2: // A branch to the end leaves the loop if it is taken, and only then.
		p.bbci(left, 1, p.pc+3)
	case 3:
		p.jump(p.pc + 3)
	}
	end()
	p.addi(sum, sum, 1)
	leave()
	p.log(sum)
	p.logSpecial(srLoopCount)
	p.logSpecial(srLoopBegin)
	p.logSpecial(srLoopEnd)
}

const functionCount, functionSize = 16, 0x200

// callAnyFunction calls with a window of that many quads. The arguments are already in place.
func (p *program) callAnyFunction(quads uint32) {
	target := functionsAt + functionSize*p.Uint32N(functionCount)
	if p.IntN(2) == 0 {
		p.call(quads, target)
		return
	}
	reg := 4*quads + p.pick(0, 1)
	p.set(reg, target)
	p.callx(quads, reg)
}

// recursiveFunctions take a depth and a seed, and call each other until the depth runs out. Each
// returns a hash of all the registers that its calls must preserve. What else is in the registers and
// on the stack depends on how many registers the core has.
func (p *program) recursiveFunctions() {
	const depth, hash = 2, 3
	for i := range uint32(functionCount) {
		p.at(functionsAt+i*functionSize, func() {
			quads := 1 + p.Uint32N(3)
			window := 4 * quads
			p.entry(16*quads + 16*p.Uint32N(8))
			for reg := uint32(4); reg < window; reg++ {
				p.addi(reg, reg-1, p.Uint32())
			}
			bottom := p.forward(func(target uint32) { p.beqz(depth, target) })
			for again := range p.pick(1, 2) {
				if again == 0 {
					p.addi(window+depth, depth, ^uint32(0))
				} else { // Only a shallow call, or the time taken would be exponential.
					p.rrr(4, 1, window+depth, 2, depth) // srli
				}
				p.addi(window+hash, hash, p.Uint32())
				p.callAnyFunction(quads)
				p.addx2(hash, hash, window+2)
				if p.IntN(3) == 0 {
					p.addi(window, 1, -p.pick(16, 32, 48))
					p.movsp(1, window)
				}
			}
			bottom()
			for reg := range window {
				p.addx2(hash, hash, reg)
			}
			p.addi(2, hash, 0)
			if p.IntN(2) == 0 {
				p.wide(wordRETW)
			} else {
				p.narrow(0xf01d)
			}
		})
	}
}

func (p *program) windowedCall() {
	quads := 1 + p.Uint32N(3)
	p.set(1, stackTop-64)
	p.set(2, stackTop-64-12)
	p.set(3, stackTop)
	p.s32i(3, 2) // in place of a frame before this one
	p.set(4*quads+2, p.Uint32N(40))
	p.set(4*quads+3, p.Uint32())
	p.callAnyFunction(quads)
	result := 4*quads + 2
	for reg := range 4 * quads {
		p.addx2(result, result, reg)
	}
	p.log(result)
	for reg := 4 * quads; reg < 16; reg++ {
		p.movi(reg, p.Uint32())
	}
}
