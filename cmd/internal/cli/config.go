package cli

import (
	"os"
	"slices"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/carrel-ils/carrel/cmd/internal/yamlfile"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/yamldoc"
)

// configFile gives kong the flags that neither the command line nor the environment has.
type configFile struct {
	loaded bool
	values map[string]*yamldoc.Node
	err    error
}

// Validate is part of kong.Resolver. The file is checked when it is read.
func (*configFile) Validate(*kong.Application) error { return nil }

// Resolve implements kong.Resolver.
func (c *configFile) Resolve(parsed *kong.Context, _ *kong.Path, flag *kong.Flag) (any, error) {
	if !c.loaded {
		c.loaded, c.err = true, c.load(parsed)
	}
	node := c.values[flag.Name]
	if node == nil || node.Kind == yamldoc.Empty || slices.ContainsFunc(flag.Envs, func(name string) bool { return os.Getenv(name) != "" }) {
		return nil, nil
	}
	if node.Kind == yamldoc.Scalar {
		return node.Text, nil
	}
	items := make([]any, len(node.Items))
	for i, item := range node.Items {
		items[i] = item.Text
	}
	return items, nil
}

func (c *configFile) load(parsed *kong.Context) error {
	i := slices.IndexFunc(parsed.Flags(), func(f *kong.Flag) bool { return f.Name == "config" })
	path, _ := parsed.FlagValue(parsed.Flags()[i]).(string)
	if path == "" {
		return nil
	}
	source, err := yamlfile.Read(path)
	if err != nil {
		return err
	}
	reader, names := yamldoc.Reader{File: path, Code: fault.InvalidFile}, flagNames(parsed.Model.Node)
	root := reader.Parse(source)
	if root == nil {
		return reader.Err()
	}
	c.values = map[string]*yamldoc.Node{}
	for _, field := range reader.Fields(root) {
		switch name := strings.ReplaceAll(field.Key, "_", "-"); {
		case !slices.Contains(names, name):
			reader.Unknown(field.Line, "setting", field.Key, names)
		case field.Value.Kind == yamldoc.Map || slices.ContainsFunc(field.Value.Items, func(item *yamldoc.Node) bool { return item.Kind != yamldoc.Scalar }):
			reader.Fail(field.Line, "The setting %s takes a value, or a list of them.", field.Key).Then("Write it as you would after its flag.")
		default:
			c.values[name] = field.Value
		}
	}
	return reader.Err()
}

func flagNames(command *kong.Node) (names []string) {
	for _, flag := range command.Flags {
		names = append(names, flag.Name)
	}
	for _, child := range command.Children {
		names = append(names, flagNames(child)...)
	}
	return names
}
