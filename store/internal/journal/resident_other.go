//go:build !linux

package journal

import bolt "go.etcd.io/bbolt"

func dropPages(*bolt.Tx) {}
