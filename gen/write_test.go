package gen

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"chronosgen/internal/lab/testenv"
	"chronosgen/internal/safewrite"
)

func TestChangingVariantGivesWhatAFreshFolderWouldGet(t *testing.T) {
	for _, from := range variants {
		for _, to := range variants {
			reused, fresh := t.TempDir(), t.TempDir()
			write(t, renderFile(t, "chronos.yaml", map[string]string{"variant": from}), reused)
			project := renderFile(t, "chronos.yaml", map[string]string{"variant": to})
			write(t, project, reused)
			write(t, project, fresh)
			if diff := cmp.Diff(readTree(t, fresh), readTree(t, reused)); diff != "" {
				t.Errorf("%s to %s (-fresh +reused):\n%s", from, to, diff)
			}
		}
	}
}

func TestUnchangedFilesKeepTheirTimes(t *testing.T) {
	dir := t.TempDir()
	write(t, renderFile(t, "chronos.yaml", nil), dir)
	name, old := filepath.Join(dir, "components/chronos/runtime/chronos_job.c"), time.Unix(1e9, 0)
	if err := os.Chtimes(name, old, old); err != nil {
		t.Fatal(err)
	}
	write(t, renderFile(t, "chronos.yaml", map[string]string{"variant": "const"}), dir)
	if info, err := os.Stat(name); err != nil || !info.ModTime().Equal(old) {
		t.Errorf("the file was written again: %v", err)
	}
}

func TestACheckoutWithCRLFIsCurrentAndUnedited(t *testing.T) {
	dir, project := t.TempDir(), renderFile(t, "chronos.yaml", nil)
	write(t, project, dir)
	for name, text := range readTree(t, dir) {
		testenv.Write(t, filepath.Join(dir, name), strings.ReplaceAll(text, "\n", "\r\n"))
	}
	if diff, err := project.Diff(dir); diff != "" || err != nil {
		t.Errorf("%v\n%s", err, diff)
	}
	write(t, renderFile(t, "chronos.yaml", map[string]string{"variant": "const"}), dir)
}

func TestChecksumsCannotPointOutsideTheComponent(t *testing.T) {
	dir, project := t.TempDir(), renderFile(t, "chronos.yaml", nil)
	write(t, project, dir)
	copied, list := noticeFor("copy.c"), filepath.Join(dir, "components/chronos", checksumsFile)
	testenv.Write(t, filepath.Join(dir, "main/copy.c"), copied)
	testenv.Write(t, list, "<<<<<<< HEAD\n"+string(testenv.Read(t, list))+"../../main/copy.c: "+checksum([]byte(copied))+"\n")
	write(t, project, dir)
	testenv.Read(t, filepath.Join(dir, "main/copy.c"))
}

// unlikeProjects have the same starter files, and otherwise differ in which files and folders they have.
func unlikeProjects(t *testing.T) [3]*Project {
	return [3]*Project{
		renderFile(t, "chronos.yaml", map[string]string{"variant": "stock"}),
		renderFile(t, "chronos.yaml", map[string]string{"variant": "direct", "kernel_tick": "on-demand"}),
		renderFile(t, "chronos.yaml", map[string]string{"variant": "const"}),
	}
}

// snapshot is readTree with the folders too.
func snapshot(t *testing.T, dir string) map[string]string {
	t.Helper()
	tree := readTree(t, dir)
	err := fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() {
			tree[name+"/"] = ""
		}
		return err
	})
	must(t, err)
	return tree
}

func fresh(t *testing.T, project *Project) map[string]string {
	dir := t.TempDir()
	write(t, project, dir)
	return snapshot(t, dir)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func link(t *testing.T, target, name string) {
	t.Helper()
	must(t, os.MkdirAll(filepath.Dir(name), 0o777))
	if err := os.Symlink(target, name); err != nil {
		testenv.Skip(t, "no links can be made here: "+err.Error())
	}
}

func TestAFailedWriteChangesNothing(t *testing.T) {
	projects := unlikeProjects(t)
	for _, suffix := range []string{safewrite.NewSuffix, safewrite.OldSuffix} {
		dir := t.TempDir()
		write(t, projects[0], dir)
		// A folder is in the way of one of the last files.
		testenv.Write(t, filepath.Join(dir, "components/chronos/settings.txt"+suffix, "obstacle"), "")
		before := snapshot(t, dir)

		if _, err := projects[1].Write(dir); err == nil || !strings.HasSuffix(err.Error(), "nothing was changed") {
			t.Fatalf("%s: got %v", suffix, err)
		}
		if diff := cmp.Diff(before, snapshot(t, dir)); diff != "" {
			t.Errorf("%s (-before +after):\n%s", suffix, diff)
		}
	}
}

// kill leaves what a process would that ends after so many steps. It is false if there are fewer.
func kill(t *testing.T, project *Project, dir string, steps int) bool {
	t.Helper()
	changes, err := project.changes(dir)
	must(t, err)
	testenv.Write(t, project.componentPath(dir, lockFile), "")
	all := project.transaction(dir, changes)
	must(t, all[:min(steps, len(all))].Run())
	return steps <= len(all)
}

func TestAnyRunTakesOverFromOnesThatWereKilled(t *testing.T) {
	projects := unlikeProjects(t)
	for name, c := range map[string]struct {
		before *Project
		killed []*Project
		next   *Project
	}{
		"the first run":                 {nil, projects[:1], projects[0]},
		"then another task file":        {projects[1], projects[:1], projects[2]},
		"twice, and then a third again": {projects[0], projects[1:], projects[0]},
	} {
		want := fresh(t, c.next)
		for steps, more := 0, true; more; steps++ {
			dir := t.TempDir()
			if c.before != nil {
				write(t, c.before, dir)
			}
			more = false
			for _, project := range c.killed {
				more = kill(t, project, dir, steps) || more
			}
			write(t, c.next, dir)
			if diff := cmp.Diff(want, snapshot(t, dir)); diff != "" {
				t.Fatalf("%s, after %d steps (-fresh +got):\n%s", name, steps, diff)
			}
		}
	}
}

func TestAKilledFirstRunIsCompletedThoughItsLeftoversAreGone(t *testing.T) {
	project := unlikeProjects(t)[0]
	want := fresh(t, project)
	// The starter files are the last to be put in place.
	all := 1 + 2*(len(project.generated)+len(project.starter))
	for steps := all - len(project.starter); steps < all; steps++ {
		dir := t.TempDir()
		kill(t, project, dir, steps)
		for _, leftover := range project.leftovers(dir) {
			must(t, os.Remove(leftover))
		}
		write(t, project, dir)
		if diff := cmp.Diff(want, snapshot(t, dir)); diff != "" {
			t.Fatalf("after %d steps (-fresh +got):\n%s", steps, diff)
		}
	}
}

func TestEditsAfterAKillAreKept(t *testing.T) {
	dir, project := t.TempDir(), unlikeProjects(t)[0]
	kill(t, project, dir, 5)
	mainC, table := filepath.Join(dir, "main/main.c"), project.componentPath(dir, "chronos_table.c")
	testenv.Write(t, mainC, "mine")
	testenv.Write(t, table, noticeFor(table)+"mine")
	if _, err := project.Write(dir); err == nil || !strings.Contains(err.Error(), table+": this generated file has been edited") {
		t.Errorf("got %v", err)
	}
	_, err := project.ForceWrite(dir)
	must(t, err)
	want := fresh(t, project)
	want["main/main.c"] = "mine"
	if diff := cmp.Diff(want, snapshot(t, dir)); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestAnOlderReleasesKilledFirstRunIsCompleted(t *testing.T) {
	dir, projects := t.TempDir(), unlikeProjects(t)
	project := projects[0]
	write(t, projects[1], dir)
	for _, name := range []string{"main/main.c", "sdkconfig.defaults", project.inComponent(checksumsFile)} {
		must(t, os.Rename(filepath.Join(dir, name), filepath.Join(dir, name+safewrite.NewSuffix)))
	}
	write(t, project, dir)
	if diff := cmp.Diff(fresh(t, project), snapshot(t, dir)); diff != "" {
		t.Errorf("(-fresh +got):\n%s", diff)
	}
}

func TestRunsAtOnceLeaveOneRunsProject(t *testing.T) {
	projects := unlikeProjects(t)
	var whole []map[string]string
	for _, project := range projects {
		whole = append(whole, fresh(t, project))
	}
	for range 10 {
		dir := filepath.Join(t.TempDir(), "new")
		var runs sync.WaitGroup
		var errs [6]error
		for i := range errs {
			runs.Add(1)
			go func() {
				defer runs.Done()
				_, errs[i] = projects[i%len(projects)].Write(dir)
			}()
		}
		runs.Wait()
		must(t, errors.Join(errs[:]...))
		if got := snapshot(t, dir); !slices.ContainsFunc(whole, func(want map[string]string) bool { return cmp.Equal(want, got) }) {
			t.Fatal("the folder is no one run's project")
		}
	}
}

func TestAnUpToDateFolderIsNotTouched(t *testing.T) {
	dir, project, old := t.TempDir(), unlikeProjects(t)[0], time.Unix(1e9, 0)
	write(t, project, dir)
	component := project.componentPath(dir, ".")
	must(t, os.Chtimes(component, old, old))
	write(t, project, dir)
	if info, err := os.Stat(component); err != nil || !info.ModTime().Equal(old) {
		t.Errorf("a file came or went: %v", err)
	}
}

func TestLinksStayLinks(t *testing.T) {
	projects := unlikeProjects(t)
	for _, name := range []string{
		".", "main", "components", "components/chronos", "components/chronos/include", "components/chronos/kernel",
		"components/chronos/runtime", "components/chronos/chronos_table.c", "components/chronos/checksums.txt",
	} {
		root := t.TempDir()
		dir, target := filepath.Join(root, "project"), filepath.Join(root, "elsewhere", "target")
		write(t, projects[1], dir)
		linked := filepath.Join(dir, name)
		must(t, os.Mkdir(filepath.Dir(target), 0o777))
		must(t, os.Rename(linked, target))
		relative, err := filepath.Rel(filepath.Dir(linked), target)
		must(t, err)
		link(t, relative, linked)

		for _, project := range []*Project{projects[1], projects[0], projects[2]} {
			if write(t, project, dir); !safewrite.IsLink(linked) {
				t.Fatalf("%s is no longer a link", name)
			}
		}
		must(t, os.Remove(linked))
		must(t, os.Rename(target, linked))
		must(t, os.Remove(filepath.Dir(target))) // fails if anything was left beside the target
		if diff := cmp.Diff(fresh(t, projects[2]), snapshot(t, dir)); diff != "" {
			t.Errorf("%s (-fresh +got):\n%s", name, diff)
		}
	}
}

func TestALinkToAFileOfTheUsersIsRefusedEvenByForce(t *testing.T) {
	dir, notes, project := t.TempDir(), filepath.Join(t.TempDir(), "notes"), unlikeProjects(t)[0]
	write(t, project, dir)
	testenv.Write(t, notes, "mine")
	must(t, os.Remove(project.componentPath(dir, "settings.txt")))
	link(t, notes, project.componentPath(dir, "settings.txt"))
	if _, err := project.ForceWrite(dir); err == nil || string(testenv.Read(t, notes)) != "mine" {
		t.Errorf("got %v, and the file has %q", err, testenv.Read(t, notes))
	}
}

func TestALinkToNoFolderIsNamed(t *testing.T) {
	for _, name := range []string{"project", "project/main"} {
		root := t.TempDir()
		link(t, "unmounted", filepath.Join(root, name))
		_, err := unlikeProjects(t)[0].Write(filepath.Join(root, "project"))
		if err == nil || !strings.HasPrefix(err.Error(), filepath.Join(root, name)+": is a link to unmounted, which does not exist") {
			t.Errorf("%s: got %v", name, err)
		}
		if left, _ := os.ReadDir(filepath.Dir(filepath.Join(root, name))); len(left) != 1 {
			t.Errorf("%s: the link's folder has %v", name, left)
		}
	}
}

func TestAFileKeepsItsPermissions(t *testing.T) {
	if runtime.GOOS == "windows" {
		testenv.Skip(t, "Windows has no such permissions")
	}
	dir, projects := t.TempDir(), unlikeProjects(t)
	write(t, projects[0], dir)
	table := projects[0].componentPath(dir, "chronos_table.c")
	must(t, os.Chmod(table, 0o440))
	write(t, projects[1], dir)
	if info, err := os.Stat(table); err != nil || info.Mode().Perm() != 0o440 {
		t.Errorf("got %v, %v", info.Mode(), err)
	}
}
