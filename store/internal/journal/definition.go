package journal

import (
	"crypto/sha256"
	"fmt"
	"slices"

	bolt "go.etcd.io/bbolt"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// A definition is stored as blobs that are named by their SHA-256, so that equal ones are stored once. Every array
// or text of at least blobBytes, wherever it stands in the message, is a blob. So is the outline that remains, which
// holds by turns a run of the encoded message and the hash of the blob that follows it, each with its length.
const blobBytes = 1 << 10

type hash = [sha256.Size]byte

// splitter cuts an encoded message into blobs.
type splitter struct {
	encoded []byte
	done    int // the bytes of encoded that the outline accounts for
	outline []byte
	blobs   map[hash][]byte
}

// split returns the blobs of a definition, and the hash of the one that is its outline.
func split(definition *pb.Sweep) (outline hash, blobs map[hash][]byte, err error) {
	encoded, err := proto.MarshalOptions{Deterministic: true}.Marshal(definition)
	if err != nil {
		return outline, nil, err
	}
	s := &splitter{encoded: encoded, blobs: map[hash][]byte{}}
	s.message(0, len(encoded), definition.ProtoReflect().Descriptor())
	s.outline = protowire.AppendBytes(s.outline, encoded[s.done:])
	outline = sha256.Sum256(s.outline)
	s.blobs[outline] = s.outline
	return outline, s.blobs, nil
}

// message cuts the blobs out of encoded[start:end], which is well formed.
func (s *splitter) message(start, end int, kind protoreflect.MessageDescriptor) {
	for start < end {
		number, wireType, size := protowire.ConsumeField(s.encoded[start:end])
		fieldEnd := start + size
		if wireType == protowire.BytesType && size >= blobBytes {
			_, _, tagSize := protowire.ConsumeTag(s.encoded[start:fieldEnd])
			content, _ := protowire.ConsumeBytes(s.encoded[start+tagSize : fieldEnd])
			if field := kind.Fields().ByNumber(number); field != nil && field.Message() != nil {
				s.message(fieldEnd-len(content), fieldEnd, field.Message())
			} else {
				s.cut(fieldEnd-len(content), fieldEnd)
			}
		}
		start = fieldEnd
	}
}

func (s *splitter) cut(start, end int) {
	name := sha256.Sum256(s.encoded[start:end])
	s.blobs[name] = s.encoded[start:end]
	s.outline = protowire.AppendBytes(s.outline, s.encoded[s.done:start])
	s.outline = protowire.AppendBytes(s.outline, name[:])
	s.done = end
}

// Create adds the next sweep.
func (j *Journal) Create(sweep Sweep, definition *pb.Sweep) error {
	outline, blobs, err := split(definition)
	if err != nil {
		return err
	}
	err = j.update(func(tx *bolt.Tx) error {
		for name, blob := range blobs {
			if j.blobUses[name] > 0 {
				continue
			}
			if err := putBlob(tx, name, blob); err != nil {
				return err
			}
		}
		if err := put(tx.Bucket(definitionBucket), key(sweep.Number), outline[:]); err != nil {
			return err
		}
		return putMessage(tx.Bucket(sweepBucket), key(sweep.Number), sweep.Info)
	})
	if err != nil {
		return err
	}
	j.lastSweep = sweep.Number
	for name := range blobs {
		j.blobUses[name]++
	}
	return nil
}

// putBlob gives each blob a bucket of its own. In a common one, bbolt would write a large blob again whenever it
// gained a neighbour.
func putBlob(tx *bolt.Tx, name hash, blob []byte) error {
	own, err := tx.Bucket(blobBucket).CreateBucket(name[:])
	if err != nil {
		return err
	}
	return put(own, name[:], blob)
}

func getBlob(tx *bolt.Tx, name []byte) ([]byte, error) {
	own := tx.Bucket(blobBucket).Bucket(name)
	if own == nil {
		return nil, errLostData
	}
	return get(own, name)
}

var errLostData = fmt.Errorf("%w: a sweep has lost a part of its definition", ErrDamaged)

// readOutline returns the hash of a sweep's outline, and its parts. Those at odd places are hashes.
func readOutline(tx *bolt.Tx, sweep uint64) (name []byte, parts [][]byte, err error) {
	if name, err = get(tx.Bucket(definitionBucket), key(sweep)); err != nil {
		return nil, nil, err
	}
	outline, err := getBlob(tx, name)
	if err != nil {
		return nil, nil, err
	}
	for len(outline) > 0 {
		part, size := protowire.ConsumeBytes(outline)
		if size < 0 || len(parts)%2 == 1 && len(part) != sha256.Size {
			return nil, nil, errLostData
		}
		parts, outline = append(parts, part), outline[size:]
	}
	return name, parts, nil
}

// blobsOf returns the names of the blobs that make up a sweep's definition.
func blobsOf(tx *bolt.Tx, sweep uint64) (map[hash]bool, error) {
	outline, parts, err := readOutline(tx, sweep)
	if err != nil {
		return nil, err
	}
	names := map[hash]bool{hash(outline): true}
	for i := 1; i < len(parts); i += 2 {
		names[hash(parts[i])] = true
	}
	return names, nil
}

// Definition returns a sweep as it was submitted.
func (j *Journal) Definition(sweep uint64) (*pb.Sweep, error) {
	read := joinDefinition
	if j.format == 1 {
		read = readFormat1Definition
	}
	definition := &pb.Sweep{}
	return definition, j.view(func(tx *bolt.Tx) error {
		encoded, err := read(tx, sweep)
		if err != nil {
			return err
		}
		return Decode(encoded, definition)
	})
}

func joinDefinition(tx *bolt.Tx, sweep uint64) ([]byte, error) {
	_, parts, err := readOutline(tx, sweep)
	for i := 1; i < len(parts) && err == nil; i += 2 {
		parts[i], err = getBlob(tx, parts[i])
	}
	return slices.Concat(parts...), err
}
