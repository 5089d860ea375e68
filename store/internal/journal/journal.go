// Package journal is the store's file: every commit goes here before it reaches the tables in memory, which are
// built from it again at each opening. It also holds what is too bulky for memory: details and definitions.
//
// Whatever is shared is written once. Rows refer to results by number, and definitions to their data by hash. The
// journal counts those references when it opens, so that deleting a sweep need look at no other.
package journal

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	bolt "go.etcd.io/bbolt"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// The reasons why a journal is refused, in which case its file is left as it was, and why a change is not made.
var (
	ErrInUse   = errors.New("in use by another coordinator")
	ErrDamaged = errors.New("damaged")
	ErrNewer   = errors.New("written by a newer release of optsweep")
	ErrFull    = errors.New("the store's disk is full")
)

// Journal may be read by any number of goroutines, while one at a time changes it.
type Journal struct {
	db       *bolt.DB
	path     string
	format   int
	unmapped atomic.Int64 // when the file's pages were last let go, in Unix nanoseconds

	// The rest belongs to the writer.
	lastSweep, lastResult uint64
	resultUses            useCounts    // by rows
	blobUses              map[hash]int // by sweeps
}

// Close releases the file.
func (j *Journal) Close() error { return j.db.Close() }

// residentTime is how long pages of the file stay in the process's memory once they have been read.
const residentTime = 250 * time.Millisecond

func (j *Journal) view(read func(*bolt.Tx) error) error {
	return j.db.View(func(tx *bolt.Tx) error {
		j.limitResident(tx)
		return read(tx)
	})
}

// limitResident keeps a pass over a large file from counting as the process's own memory.
func (j *Journal) limitResident(tx *bolt.Tx) {
	now := time.Now().UnixNano()
	if now-j.unmapped.Load() > int64(residentTime) {
		j.unmapped.Store(now)
		dropPages(tx)
	}
}

// update makes one commit. If that fails, the file holds what it did before.
func (j *Journal) update(change func(*bolt.Tx) error) error {
	err := j.db.Update(func(tx *bolt.Tx) error {
		j.limitResident(tx)
		return change(tx)
	})
	switch {
	case err == nil, errors.Is(err, ErrDamaged):
		return err
	case isFull(err):
		return fmt.Errorf("%w (%w); every result shown so far is safe: make room, then start again", ErrFull, err)
	default:
		return fmt.Errorf("writing to the store: %w", err)
	}
}

// isFull goes by the text, since bbolt does not wrap every error, and Windows has numbers of its own.
func isFull(err error) bool {
	return slices.ContainsFunc([]string{"no space left", "quota exceeded", "file too large", "not enough space", "disk is full"},
		func(text string) bool { return strings.Contains(err.Error(), text) })
}

// Sweep is a sweep's description, under its number. Numbers run from 1 without gaps.
type Sweep struct {
	Number uint64
	// Info is nil for a sweep that has been deleted.
	Info *pb.SweepInfo
}

// NextSweep returns the number that the next sweep must have.
func (j *Journal) NextSweep() uint64 { return j.lastSweep + 1 }

// Sweeps lists every sweep that there has been.
func (j *Journal) Sweeps() (sweeps []Sweep, err error) {
	err = j.view(func(tx *bolt.Tx) error {
		count := max(tx.Bucket(sweepBucket).Stats().KeyN, tx.Bucket(definitionBucket).Stats().KeyN)
		for number := uint64(1); number <= uint64(count); number++ {
			sweep, err := readSweep(tx, number)
			if err != nil {
				return err
			}
			sweeps = append(sweeps, sweep)
		}
		return nil
	})
	return sweeps, err
}

func readSweep(tx *bolt.Tx, number uint64) (Sweep, error) {
	value, err := get(tx.Bucket(sweepBucket), key(number))
	if err != nil || len(value) == 0 {
		return Sweep{Number: number}, err
	}
	if tx.Bucket(definitionBucket).Get(key(number)) == nil {
		return Sweep{}, fmt.Errorf("%w: sweep %d has no definition", ErrDamaged, number)
	}
	sweep := Sweep{number, &pb.SweepInfo{}}
	return sweep, Decode(value, sweep.Info)
}
