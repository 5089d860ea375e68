//go:build !((amd64 && unix) || (arm64 && (linux || darwin))) || purego

package native

import "errors"

const supported = false

func call(uintptr, *uint64, **float64, *float64, int) { panic("unreachable") }

func newPages([]byte) (*pages, error) { return nil, errors.ErrUnsupported }
