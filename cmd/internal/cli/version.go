package cli

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"
)

// release is the one that this source is, or is leading up to.
const release = "v1.0.0"

type versionCommand struct{}

func (versionCommand) Run(in *invocation) error {
	var stamp string
	if build, ok := debug.ReadBuildInfo(); ok {
		stamp = build.Main.Version
	}
	_, err := fmt.Fprintf(in.stdout, "carrel %s %s %s/%s\n", version(stamp), runtime.Version(), runtime.GOOS, runtime.GOARCH)
	return err
}

// version is what Go stamped, where that comes from a tag. Otherwise it is the release, marked with the commit if Go saw one.
func version(stamp string) string {
	if commit, untagged := strings.CutPrefix(stamp, "v0.0.0-"); untagged {
		return release + "+" + strings.ReplaceAll(commit, "+", ".")
	}
	if !strings.HasPrefix(stamp, "v") {
		return release + "+source"
	}
	return stamp
}
