//go:build !unix

package workercli

import "os"

func notifyOfExpiry(chan<- os.Signal) {}
