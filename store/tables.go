package store

import (
	"encoding/binary"
	"iter"

	"github.com/hashicorp/go-memdb"

	"github.com/optsweep/optsweep/store/internal/journal"
)

// The tables, and the type of their entries. An entry is replaced and never changed, since readers may hold it.
const (
	sweepTable = "sweeps" // sweepEntry
	rowTable   = "rows"   // block
	taskTable  = "tasks"  // taskShard
	lossTable  = "losses" // journal.Losses
)

// The indexes. Every table has the first, and the table of rows has all.
const (
	primary   = "id"
	byProblem = "problem"
	bySolver  = "solver"
	byStatus  = "status"
	bySize    = "n"
)

func newTables() *memdb.MemDB {
	tables := map[string][]*memdb.IndexSchema{
		sweepTable: {unique(func(e *sweepEntry) []byte { return key(e.number) })},
		taskTable:  {unique(func(s *taskShard) []byte { return key(s.number) })},
		lossTable:  {unique(func(l *journal.Losses) []byte { return key(l.Sweep, l.Task) })},
		rowTable: {
			unique(func(b *block) []byte { return key(b.sweep, b.number) }),
			blockIndex(byProblem, func(k kind) any { return k.problem }),
			blockIndex(bySolver, func(k kind) any { return k.solver }),
			blockIndex(byStatus, func(k kind) any { return uint64(k.status) }),
			blockIndex(bySize, func(k kind) any { return uint64(k.n) }),
		},
	}
	schema := &memdb.DBSchema{Tables: map[string]*memdb.TableSchema{}}
	for name, indexes := range tables {
		schema.Tables[name] = &memdb.TableSchema{Name: name, Indexes: map[string]*memdb.IndexSchema{}}
		for _, index := range indexes {
			schema.Tables[name].Indexes[index.Name] = index
		}
	}
	db, err := memdb.NewMemDB(schema)
	must(err)
	return db
}

// must is for memdb's errors. The schema is fixed and the callers are in this package, so one is a bug.
func must(err error) {
	if err != nil {
		panic(err)
	}
}

// key joins numbers and texts into a key of an index. Numbers sort by value, and no text is a prefix of another,
// so a lookup by the first parts of a key finds exactly the entries that have those parts.
func key(parts ...any) []byte {
	var k []byte
	for _, part := range parts {
		if text, isText := part.(string); isText {
			k = append(binary.AppendUvarint(k, uint64(len(text))), text...)
		} else {
			k = binary.BigEndian.AppendUint64(k, part.(uint64))
		}
	}
	return k
}

// keyedBy lets an index be searched by the parts of its keys.
type keyedBy struct{}

func (keyedBy) FromArgs(parts ...any) ([]byte, error) { return key(parts...), nil }

// oneKey and manyKeys index entries by a function, where memdb's own indexers would use reflection.
type (
	oneKey struct {
		keyedBy
		of func(any) []byte
	}
	manyKeys struct {
		keyedBy
		of func(any) [][]byte
	}
)

func (i oneKey) FromObject(entry any) (bool, []byte, error) { return true, i.of(entry), nil }

func (i manyKeys) FromObject(entry any) (bool, [][]byte, error) { return true, i.of(entry), nil }

func unique[E any](keyOf func(*E) []byte) *memdb.IndexSchema {
	return &memdb.IndexSchema{Name: primary, Unique: true, Indexer: oneKey{of: func(e any) []byte { return keyOf(e.(*E)) }}}
}

// blockIndex lists a block under its sweep and each value that a column has in its rows.
func blockIndex(name string, column func(kind) any) *memdb.IndexSchema {
	return &memdb.IndexSchema{Name: name, Indexer: manyKeys{of: func(entry any) (keys [][]byte) {
		b, seen := entry.(*block), map[any]bool{}
		for _, k := range b.kinds {
			if value := column(k); !seen[value] {
				seen[value] = true
				keys = append(keys, key(b.sweep, value))
			}
		}
		return keys
	}}}
}

// find returns the entry with a primary key, or nil.
func find[E any](txn *memdb.Txn, table string, parts ...any) *E {
	found, err := txn.First(table, primary, parts...)
	must(err)
	entry, _ := found.(*E)
	return entry
}

// all yields the entries whose keys in an index begin with the parts, in the order of those keys.
func all[E any](txn *memdb.Txn, table, index string, parts ...any) iter.Seq[*E] {
	it, err := txn.Get(table, index, parts...)
	must(err)
	return entries[E](it)
}

func entries[E any](it memdb.ResultIterator) iter.Seq[*E] {
	return func(yield func(*E) bool) {
		for e := it.Next(); e != nil; e = it.Next() {
			if !yield(e.(*E)) {
				return
			}
		}
	}
}
