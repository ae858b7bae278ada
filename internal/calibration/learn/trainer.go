package learn

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"syscall"
)

// trainerVariable names the trainer, for a slue that does not lie in its checkout.
const trainerVariable = "SLUE_TRAINER"

// A Trainer is the path of train/learn.
type Trainer string

// FindTrainer gives one that says that it can run, or else says how to get one.
func FindTrainer(ctx context.Context) (Trainer, error) {
	path := os.Getenv(trainerVariable)
	if path == "" {
		// make puts slue in build/bin.
		program, _ := os.Executable()
		path = filepath.Join(filepath.Dir(program), "../../train/learn")
	}
	if info, err := os.Stat(path); err != nil || info.IsDir() {
		return "", fmt.Errorf("learning needs PyTorch, and the trainer in SLUE's source, which is not at %s. In a checkout of this release, "+
			"run train/run --install, which fetches about 6 GB, and set %s to its train/learn", path, trainerVariable)
	}
	path, err := filepath.Abs(path)
	if err != nil {
		return "", err
	}
	if said, err := exec.CommandContext(ctx, path, "--check").CombinedOutput(); err != nil {
		return "", cmp.Or(ctx.Err(), fmt.Errorf("cannot learn: %s", cmp.Or(string(bytes.TrimSpace(said)), err.Error())))
	}
	return Trainer(path), nil
}

// run shows the trainer's progress on standard error. It never outlives this process.
func (t Trainer) run(ctx context.Context, work string) error {
	command := exec.CommandContext(ctx, string(t), work)
	command.Stdout = os.Stderr
	command.Stderr = os.Stderr
	command.Cancel = func() error { return command.Process.Signal(syscall.SIGTERM) }
	// The signal comes when the thread that started it ends.
	command.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	if err := command.Run(); err != nil {
		return cmp.Or(ctx.Err(), fmt.Errorf("%s failed (%w), so nothing is installed; the same command goes on from %s", t, err, work))
	}
	return nil
}
