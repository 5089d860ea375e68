package journal

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"strconv"

	bolt "go.etcd.io/bbolt"
	"google.golang.org/protobuf/proto"

	"github.com/optsweep/optsweep/internal/wire"
)

// FileName is the journal's file within its directory.
const FileName = "store.db"

// formatVersion rises when a release writes something that older ones would misread.
const formatVersion = 2

// The buckets of format 2. Numbers in keys are big-endian uint64, so that keys sort by them. Every value is
// followed by a checksum. Keys of rows and results only ever rise, which keeps a commit to a few pages.
var (
	metaBucket       = []byte("meta")        // formatKey -> the version in decimal; the same in every format
	sweepBucket      = []byte("sweeps")      // sweep -> SweepInfo, or nothing once it is deleted
	definitionBucket = []byte("definitions") // sweep -> the hash of its outline; see definition.go
	blobBucket       = []byte("blobs")       // SHA-256 -> a bucket that holds the bytes, under the same key
	rowBucket        = []byte("rows")        // sweep, position of the first -> a group of rows; see rows.go
	resultBucket     = []byte("results")     // result number -> uvarint detail number (0 for none), Result without detail
	detailBucket     = []byte("details")     // detail number -> Detail
	lossBucket       = []byte("losses")      // sweep, task id -> the two counts of Losses, as uint64

	formatKey = []byte("format")

	// bucketsOf lists the buckets of each format.
	bucketsOf = map[int][][]byte{
		1: {metaBucket, sweepBucket, definitionBucket, rowBucket, detailBucket},
		2: {metaBucket, sweepBucket, definitionBucket, blobBucket, rowBucket, resultBucket, detailBucket, lossBucket},
	}
)

// readFormat returns the file's format, if this release knows it.
func readFormat(tx *bolt.Tx) (version int, err error) {
	meta := tx.Bucket(metaBucket)
	if meta == nil {
		return 0, fmt.Errorf("%w: it has no format version, so it may belong to another program", ErrDamaged)
	}
	text, err := get(meta, formatKey)
	if err != nil {
		return 0, err
	}
	version, _ = strconv.Atoi(string(text))
	if version > formatVersion {
		return 0, fmt.Errorf("%w: it has format %d, and this release reads format %d", ErrNewer, version, formatVersion)
	}
	if bucketsOf[version] == nil {
		return 0, fmt.Errorf("%w: its format version is %q", ErrDamaged, text)
	}
	for _, name := range bucketsOf[version] {
		if tx.Bucket(name) == nil {
			return 0, fmt.Errorf("%w: it has no %s", ErrDamaged, name)
		}
	}
	return version, nil
}

// writeFormat makes an empty journal of an empty file.
func writeFormat(tx *bolt.Tx) error {
	for _, name := range bucketsOf[formatVersion] {
		if _, err := tx.CreateBucket(name); err != nil {
			return err
		}
	}
	return put(tx.Bucket(metaBucket), formatKey, []byte(strconv.Itoa(formatVersion)))
}

const numberSize = 8

func key(numbers ...uint64) []byte {
	k := make([]byte, 0, numberSize*len(numbers))
	for _, n := range numbers {
		k = binary.BigEndian.AppendUint64(k, n)
	}
	return k
}

// firstNumber returns the number that a key begins with, or 0 if it is too short for one.
func firstNumber(key []byte) uint64 {
	if len(key) < numberSize {
		return 0
	}
	return binary.BigEndian.Uint64(key)
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// checksum covers the key as well, so a value cannot pass under another's name. bbolt itself checks only its headers.
func checksum(key, value []byte) uint32 {
	return crc32.Update(crc32.Checksum(key, castagnoli), castagnoli, value)
}

// put stores the parts, joined and followed by their checksum.
func put(b *bolt.Bucket, key []byte, parts ...[]byte) error {
	size := crc32.Size
	for _, part := range parts {
		size += len(part)
	}
	value := make([]byte, 0, size)
	for _, part := range parts {
		value = append(value, part...)
	}
	b.FillPercent = 1 // keys are seldom inserted into a page that has been split
	return b.Put(key, binary.BigEndian.AppendUint32(value, checksum(key, value)))
}

func putMessage(b *bolt.Bucket, key []byte, m proto.Message) error {
	value, err := proto.Marshal(m)
	if err != nil {
		return err
	}
	return put(b, key, value)
}

// unseal checks a stored value and strips its checksum. The result is valid only within the transaction.
func unseal(key, stored []byte) ([]byte, error) {
	end := len(stored) - crc32.Size
	if end < 0 || binary.BigEndian.Uint32(stored[end:]) != checksum(key, stored[:end]) {
		return nil, fmt.Errorf("%w: record %.16x is missing or fails its checksum", ErrDamaged, key)
	}
	return stored[:end], nil
}

func get(b *bolt.Bucket, key []byte) ([]byte, error) { return unseal(key, b.Get(key)) }

// Decode reads a stored message.
func Decode(value []byte, m proto.Message) error {
	if err := wire.Unmarshal(value, m); err != nil {
		return fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	return nil
}
