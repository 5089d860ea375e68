package store

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"

	bolt "go.etcd.io/bbolt"
	"google.golang.org/protobuf/proto"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// FileName is the store's file within its directory.
const FileName = "store.db"

// formatVersion rises when a release writes something that older ones would misread.
const formatVersion = 1

// The buckets of format 1. Numbers in keys are big-endian uint64, so that keys sort by them. Every value is
// followed by a checksum. Keys within a sweep only ever rise, which keeps a commit to a few pages.
var (
	metaBucket       = []byte("meta")        // formatKey -> the version in decimal; the same in every format
	sweepBucket      = []byte("sweeps")      // sweep -> SweepInfo, or nothing once it is deleted
	definitionBucket = []byte("definitions") // sweep -> Sweep
	rowBucket        = []byte("rows")        // sweep, position -> uvarint detail number (0 for none), compact Row
	detailBucket     = []byte("details")     // detail number -> Detail, shared by the rows that share a result

	allBuckets = [][]byte{metaBucket, sweepBucket, definitionBucket, rowBucket, detailBucket}
	formatKey  = []byte("format")
)

func key(numbers ...uint64) []byte {
	k := make([]byte, 0, 8*len(numbers))
	for _, n := range numbers {
		k = binary.BigEndian.AppendUint64(k, n)
	}
	return k
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// checksum covers the key as well, so a value cannot pass under another's name. bbolt itself checks only its headers.
func checksum(key, value []byte) uint32 {
	return crc32.Update(crc32.Checksum(key, castagnoli), castagnoli, value)
}

// put takes over value, and any room after it.
func put(b *bolt.Bucket, key, value []byte) error {
	b.FillPercent = 1 // nothing is ever inserted into a page that has been split
	return b.Put(key, binary.BigEndian.AppendUint32(value, checksum(key, value)))
}

func putMessage(b *bolt.Bucket, key []byte, m proto.Message) error {
	value, err := encode(m, nil)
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

func getMessage(b *bolt.Bucket, key []byte, m proto.Message) error {
	value, err := get(b, key)
	if err != nil {
		return err
	}
	return unmarshal(value, m)
}

func unmarshal(value []byte, m proto.Message) error {
	if err := proto.Unmarshal(value, m); err != nil {
		return fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	return nil
}

func encodeRow(row *pb.Row, detail uint64) ([]byte, error) {
	return encode(row, binary.AppendUvarint(make([]byte, 0, binary.MaxVarintLen64), detail))
}

// encode returns the prefix and the message, with room for a checksum.
func encode(m proto.Message, prefix []byte) ([]byte, error) {
	value := append(make([]byte, 0, len(prefix)+proto.Size(m)+crc32.Size), prefix...)
	return proto.MarshalOptions{UseCachedSize: true}.MarshalAppend(value, m)
}

func decodeRow(value []byte) (row *pb.Row, detail uint64, err error) {
	detail, size := binary.Uvarint(value)
	row = &pb.Row{}
	if size <= 0 || proto.Unmarshal(value[size:], row) != nil || row.Result == nil {
		return nil, 0, fmt.Errorf("%w: a row cannot be decoded", ErrDamaged)
	}
	return row, detail, nil
}
