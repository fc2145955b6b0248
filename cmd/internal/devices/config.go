package devices

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"

	"github.com/carrel-ils/carrel/circulation/device"
	"github.com/carrel-ils/carrel/circulation/device/host"
	"github.com/carrel-ils/carrel/cmd/internal/yamlfile"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/yamldoc"
)

// ReadFile reads the drivers from a YAML file, and reports every mistake with its line.
func ReadFile(path string) ([]host.Driver, error) {
	source, err := yamlfile.Read(path)
	if err != nil {
		return nil, err
	}
	reader := &yamldoc.Reader{File: path, Code: fault.InvalidFile}
	var drivers []host.Driver
	if root := reader.Parse(source); root != nil {
		for _, field := range reader.Fields(root) {
			driver := readDriver(reader, field)
			reader.Record(field.Line, host.Config{Drivers: []host.Driver{driver}}.Check())
			driver.Program = locate(driver.Program, filepath.Dir(path))
			drivers = append(drivers, driver)
		}
	}
	return drivers, reader.Err()
}

// Names go into addresses, cookies and metrics.
var validName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$`)

func readDriver(reader *yamldoc.Reader, field yamldoc.Field) host.Driver {
	driver := host.Driver{Name: field.Key, Settings: device.Settings{}}
	reader.Keys(field.Value,
		yamldoc.Key{Name: "desk", Read: func(n *yamldoc.Node) { driver.Desk = reader.Text(n) }},
		yamldoc.Key{Name: "driver", Read: func(n *yamldoc.Node) { driver.Program = reader.Text(n) }},
		yamldoc.Key{Name: "args", Read: func(n *yamldoc.Node) { driver.Args = yamldoc.Values(reader, n, yamldoc.Verbatim) }},
		yamldoc.Key{Name: "sha256", Read: func(n *yamldoc.Node) { driver.SHA256 = reader.Text(n) }},
		yamldoc.Key{Name: "settings", Read: func(n *yamldoc.Node) {
			for _, setting := range reader.Fields(n) {
				driver.Settings[setting.Key] = reader.Text(setting.Value)
			}
		}},
	)
	for _, name := range []string{driver.Name, driver.Desk} {
		if name != "" && !validName.MatchString(name) {
			reader.Fail(field.Line, "%q cannot name a device or a desk.", name).Then("Use up to 64 plain letters, digits and hyphens, such as front-printer.")
		}
	}
	return driver
}

// locate takes a relative path from the file's folder. It looks for a bare name beside this program, and else leaves it to PATH.
func locate(program, folder string) string {
	if filepath.IsAbs(program) {
		return program
	}
	if filepath.Base(program) != program {
		absolute, err := filepath.Abs(filepath.Join(folder, program))
		if err != nil {
			return program
		}
		return absolute
	}
	if own, err := os.Executable(); err == nil {
		if beside, err := exec.LookPath(filepath.Join(filepath.Dir(own), program)); err == nil {
			return beside
		}
	}
	return program
}
