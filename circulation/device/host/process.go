package host

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"sync"
)

// process is the go-plugin runner of one driver. Unlike go-plugin's own, it
// holds the driver's standard input open as a lifeline, and ends whatever the
// driver has started.
type process struct {
	cmd            *exec.Cmd
	stdout, stderr *os.File
	// exited is closed once a process that was started has been reaped.
	exited chan struct{}

	mu      sync.Mutex
	killed  bool
	started *os.Process
}

func newProcess(path string, args []string) *process {
	cmd := exec.Command(path, args...)
	cmd.SysProcAttr = processAttributes()
	return &process{cmd: cmd, exited: make(chan struct{})}
}

// Start makes its own pipes, since those of exec.Cmd are closed by Wait before
// a crashing driver's last words are read.
func (p *process) Start(context.Context) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.killed {
		return errors.New("the start was cancelled")
	}
	var outWriter, errWriter *os.File
	var outErr, errErr error
	p.stdout, outWriter, outErr = os.Pipe()
	defer outWriter.Close()
	p.stderr, errWriter, errErr = os.Pipe()
	defer errWriter.Close()
	if err := errors.Join(outErr, errErr); err != nil {
		return err
	}
	p.cmd.Stdout, p.cmd.Stderr = outWriter, errWriter
	if _, err := p.cmd.StdinPipe(); err != nil {
		return err
	}
	started := make(chan error)
	go p.run(started)
	err := <-started
	p.started = p.cmd.Process
	return err
}

func (p *process) run(started chan<- error) {
	// Linux signals a child when the thread that started it ends, not the process.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	err := p.cmd.Start()
	started <- err
	if err == nil {
		_ = p.cmd.Wait()
		killGroup(p.cmd.Process)
		close(p.exited)
	}
}

// kill returns when the process is gone, and keeps one from starting.
func (p *process) kill() {
	p.mu.Lock()
	p.killed = true
	started := p.started
	p.mu.Unlock()
	if started != nil {
		_ = started.Kill()
		<-p.exited
	}
}

func (p *process) closePipes() {
	_ = p.stdout.Close()
	_ = p.stderr.Close()
}

// ending says how the process ended. It is called only after exited is closed.
func (p *process) ending() error {
	return fmt.Errorf("the driver stopped (%s)", p.cmd.ProcessState)
}

func (p *process) pid() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.started == nil {
		return 0
	}
	return p.started.Pid
}

func (p *process) ID() string                      { return strconv.Itoa(p.pid()) }
func (p *process) Name() string                    { return p.cmd.Path }
func (p *process) Stdout() io.ReadCloser           { return p.stdout }
func (p *process) Stderr() io.ReadCloser           { return p.stderr }
func (p *process) Diagnose(context.Context) string { return "" }

func (p *process) Kill(context.Context) error {
	p.kill()
	return nil
}

func (p *process) Wait(context.Context) error {
	<-p.exited
	return nil
}

func (*process) PluginToHost(network, address string) (string, string, error) {
	return network, address, nil
}

func (*process) HostToPlugin(network, address string) (string, string, error) {
	return network, address, nil
}
