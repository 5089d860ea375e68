//go:build !linux && !darwin && !freebsd && !windows

package execute

import "time"

func threadTime() (time.Duration, bool) { return 0, false }
