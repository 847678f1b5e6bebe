package model

import (
	"fmt"
	"math"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"chronosgen/internal/lab/testenv"
)

// infeasible is the optimum of a model that has no solution.
var infeasible = math.Inf(1)

func writeModel(t testing.TB, write func(Problem) (string, error), p Problem) string {
	t.Helper()
	text, err := write(p)
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "model.lp")
	testenv.Write(t, path, text)
	return path
}

// solveWithCBC returns the proved optimum of a model, and the CPU time that took.
func solveWithCBC(t testing.TB, cbc, path string) (float64, time.Duration) {
	t.Helper()
	cmd := exec.Command(cbc, path, "solve", "solution", path+".txt")
	if log, err := cmd.CombinedOutput(); err != nil || strings.Contains(string(log), "###") {
		t.Fatalf("cbc: %v\n%s", err, log)
	}
	spent := cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()
	verdict, _, _ := strings.Cut(string(testenv.Read(t, path+".txt")), "\n")
	if strings.Contains(strings.ToLower(verdict), "infeasible") {
		return infeasible, spent
	}
	var optimum float64
	if _, err := fmt.Sscanf(verdict, "Optimal - objective value %g", &optimum); err != nil {
		t.Fatalf("cbc: %s", verdict)
	}
	return optimum, spent
}

const scipScript = `
import sys, pyscipopt
for path in sys.argv[1:]:
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(path)
    model.optimize()
    status = model.getStatus()
    print(model.getObjVal() if status == "optimal" else "inf" if status == "infeasible" else status)
`

// solveWithSCIP returns the proved optimum of each model. It takes many, since Python is slow to start.
func solveWithSCIP(t *testing.T, python string, paths []string) []float64 {
	t.Helper()
	cmd := exec.Command(python, append([]string{"-c", scipScript}, paths...)...)
	var complaints strings.Builder
	cmd.Stderr = &complaints
	out, err := cmd.Output()
	verdicts := strings.Fields(string(out))
	if err != nil || len(verdicts) != len(paths) {
		t.Fatalf("SCIP: %v\n%s%s", err, out, complaints.String())
	}
	optima := make([]float64, len(paths))
	for i, verdict := range verdicts {
		if optima[i], err = strconv.ParseFloat(verdict, 64); err != nil {
			t.Fatalf("SCIP: %s", verdict)
		}
	}
	return optima
}
