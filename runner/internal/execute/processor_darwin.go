package execute

import "golang.org/x/sys/unix"

func processorModel() string {
	model, _ := unix.Sysctl("machdep.cpu.brand_string")
	return model
}
