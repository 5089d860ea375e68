//go:build !amd64 || !unix || purego

package native

import "errors"

const supported = false

func call(uintptr, *uint64, **float64, *float64, int) { panic("unreachable") }

func newPages([]byte) (*pages, error) { return nil, errors.ErrUnsupported }
