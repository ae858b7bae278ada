package eval

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"slue/internal/ground/geom"

	"slue/internal/ground/posetest"
)

func TestATableCountsObjectsAlikeInItsMeanAndFramesAlikeInItsPool(t *testing.T) {
	posetest.SkipIfShort(t)
	few := evaluate(t, numbered, func(int, *geom.Pose) {})
	many := new(*few)
	few.projected, many.projected = tally{1, 10}, tally{45, 90}
	table := Tabulate("data", []Entry{{Object: "few", Folder: "few", Report: few}, {Object: "<b>", Fault: errors.New("no <i>")}, {Object: "many", Folder: "many", Report: many}})
	if mean, pool := table.Summaries[0].Projection, table.Summaries[1].Projection; math.Abs(mean-0.3) > 1e-12 || pool != 0.46 {
		t.Errorf("the mean is %g, and the pool %g", mean, pool)
	}

	folder := t.TempDir()
	if err := table.Write(folder); err != nil {
		t.Fatal(err)
	}
	page, _ := os.ReadFile(filepath.Join(folder, "report.html"))
	if !strings.Contains(string(page), "&lt;b&gt;: no &lt;i&gt;") {
		t.Error("the fault is not on the page as text")
	}
}
