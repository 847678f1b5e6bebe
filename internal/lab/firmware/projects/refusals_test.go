package projects

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"chronosgen/internal/cli"
	"chronosgen/internal/lab/idftest"
	"chronosgen/internal/lab/testenv"
)

func wantRefusal(t *testing.T, project *idftest.Project, message string) {
	t.Helper()
	log, err := project.IDF("build")
	// CMake wraps its messages.
	if err == nil || !strings.Contains(strings.Join(strings.Fields(log), " "), message) {
		t.Errorf("got %v, want a failure that says %q:\n%s", err, message, log[max(0, len(log)-3000):])
	}
}

func TestBuildGuards(t *testing.T) {
	project := idftest.NewProject(t)
	generate := func(t *testing.T, file string, options ...string) {
		project.SetOptions(options...)
		project.Generate(t, testenv.Root(t, file), idftest.Settings{"target": "esp32s3"})
	}
	const oneCore = "CONFIG_FREERTOS_UNICORE=y"

	t.Run("another tick rate", func(t *testing.T) {
		generate(t, "chronos.yaml", "CONFIG_FREERTOS_HZ=250")
		wantRefusal(t, project, "Set CONFIG_FREERTOS_HZ=100 in sdkconfig, or generate again with --tick-rate 250Hz")
	})
	t.Run("a slower CPU", func(t *testing.T) {
		project.SetOptions("CONFIG_ESP_DEFAULT_CPU_FREQ_MHZ_160=y")
		project.Generate(t, testenv.Root(t, "chronos.yaml"), idftest.Settings{"target": "esp32s3", "cpu_mhz": "240"})
		wantRefusal(t, project, "Set CONFIG_ESP_DEFAULT_CPU_FREQ_MHZ_240 in `idf.py menuconfig`, or generate again with --cpu-mhz 160")
	})
	t.Run("the Amazon SMP kernel", func(t *testing.T) {
		generate(t, "chronos.yaml", "CONFIG_FREERTOS_SMP=y")
		if _, err := project.IDF("reconfigure"); err == nil && !strings.Contains(string(testenv.Read(t, project.Path("sdkconfig"))), "CONFIG_FREERTOS_SMP=y") {
			testenv.Skip(t, "this ESP-IDF does not offer that kernel for the esp32s3")
		}
		wantRefusal(t, project, "Turn off CONFIG_FREERTOS_SMP")
	})
	t.Run("a task pinned to a core that is off", func(t *testing.T) {
		generate(t, "testdata/golden.yaml", oneCore)
		wantRefusal(t, project, "is pinned to core 1. Turn off CONFIG_FREERTOS_UNICORE")
	})
	t.Run("the interrupt on a core that is off", func(t *testing.T) {
		project.SetOptions(oneCore)
		project.Generate(t, testenv.Root(t, "selftest", "one-core.yaml"), idftest.Settings{"target": "esp32s3", "interrupt_core": "1"})
		wantRefusal(t, project, "interrupt_core is 1. Turn off CONFIG_FREERTOS_UNICORE")
	})
	t.Run("light sleep without tickless idle", func(t *testing.T) {
		project.SetOptions(oneCore, "CONFIG_FREERTOS_USE_TICKLESS_IDLE=n")
		project.Generate(t, testenv.Root(t, "chronos.yaml"), idftest.Settings{"target": "esp32s3", "variant": "direct", "light_sleep": "true"})
		wantRefusal(t, project, "light_sleep needs CONFIG_FREERTOS_USE_TICKLESS_IDLE")
	})
	t.Run("the legacy timer driver", func(t *testing.T) {
		if _, err := os.Stat(filepath.Join(project.IDFPath(t), "components/driver/deprecated/timer_legacy.c")); err != nil {
			testenv.Skip(t, "this ESP-IDF has no legacy timer driver")
		}
		generate(t, "chronos.yaml", oneCore)
		testenv.Write(t, project.Path("main", "CMakeLists.txt"), `idf_component_register(SRCS main.c PRIV_REQUIRES chronos driver)`)
		main := string(testenv.Read(t, project.Path("main", "main.c")))
		main = strings.Replace(main, "ESP_ERROR_CHECK(", "timer_pause(TIMER_GROUP_0, TIMER_0); ESP_ERROR_CHECK(", 1)
		testenv.Write(t, project.Path("main", "main.c"), "#include \"driver/timer.h\"\n"+main)
		wantRefusal(t, project, "Move that code to driver/gptimer.h")
	})
	t.Run("a kernel that the patch does not fit", func(t *testing.T) {
		generate(t, "chronos.yaml", oneCore)
		anchors := project.Path("components", "chronos", "kernel", "anchors.txt")
		testenv.Write(t, anchors, string(testenv.Read(t, anchors))+"uses vTaskDelete xSomethingElse\n")
		wantRefusal(t, project, "the kernel patch does not fit this ESP-IDF: vTaskDelete() does not use xSomethingElse")
	})
	t.Run("another target", func(t *testing.T) {
		generate(t, "chronos.yaml", oneCore)
		project.Build(t)
		t.Run("patch prints what was built", func(t *testing.T) { checkPatchCommand(t, project) })

		var stderr strings.Builder
		cli.Run([]string{testenv.Root(t, "chronos.yaml"), "--target", "esp32c3", "-o", project.Dir}, nil, &stderr, &stderr)
		if !strings.Contains(stderr.String(), "run `idf.py set-target esp32c3`") {
			t.Errorf("generating does not say what to do:\n%s", &stderr)
		}
		wantRefusal(t, project, "generated for esp32c3, but the project is set to esp32s3. Run `idf.py set-target esp32c3`")
	})
}

func TestTheTicksETMEventNeedsAPeriodicTick(t *testing.T) {
	testenv.Long(t)
	project := idftest.Platform{Target: "esp32c6", Cores: 1}.NewProject(t)
	generate := func(tick string) {
		project.Generate(t, testenv.Root(t, "chronos.yaml"), idftest.Settings{"target": "esp32c6", "variant": "direct", "kernel_tick": tick})
	}
	generate("on-demand")
	project.Build(t)

	main := string(testenv.Read(t, project.Path("main", "main.c")))
	main = strings.Replace(main, "ESP_ERROR_CHECK(", "esp_etm_event_handle_t event; esp_systick_new_etm_alarm_event(0, &event); ESP_ERROR_CHECK(", 1)
	testenv.Write(t, project.Path("main", "main.c"), "#include \"esp_systick_etm.h\"\n"+main)
	wantRefusal(t, project, "needs a periodic tick")

	generate("periodic")
	project.Build(t)
}

func checkPatchCommand(t *testing.T, project *idftest.Project) {
	idf := project.IDFPath(t)
	var diff, stderr strings.Builder
	if status := cli.Run([]string{"patch", "--idf", idf}, nil, &diff, &stderr); status != 0 {
		t.Fatalf("exit status %d: %s", status, &stderr)
	}
	if removed := strings.Count(diff.String(), "\n-"); removed > 0 {
		t.Errorf("the diff removes %d lines, and the patch none", removed)
	}
	const kernel = "components/freertos/FreeRTOS-Kernel/tasks.c"
	scratch := t.TempDir()
	copied := filepath.Join(scratch, kernel)
	testenv.Write(t, copied, string(testenv.Read(t, filepath.Join(idf, kernel))))
	apply := exec.Command(testenv.Tool(t, "git"), "-C", scratch, "apply")
	apply.Stdin = strings.NewReader(diff.String())
	if out, err := apply.CombinedOutput(); err != nil {
		t.Fatalf("git apply: %v\n%s", err, out)
	}
	built := testenv.Read(t, project.Path("build", "esp-idf", "chronos", "patched-kernel", "tasks.c"))
	if string(testenv.Read(t, copied)) != string(built) {
		t.Error("the patched tree's tasks.c is not the one that the build compiled")
	}
}
