package journal

import (
	"encoding/binary"
	"fmt"
	"hash/fnv"
	"io"
)

// The layout of a bbolt file, version 2, in the machine's byte order.
const (
	pageHeaderSize = 16 // id 8, flags 2, count 2, overflow 4
	elementSize    = 16 // branch: position 4, key size 4, page 8; leaf: flags 4, position 4, key size 4, value size 4
	bucketSize     = 16 // root page 8, sequence 8; then, if the root is 0, a leaf page inline
	metaSize       = 64 // magic 4, version 4, page size 4, flags 4, root bucket 16, freelist 8, pages 8, commit 8, hash 8

	branchPage   = 0x01
	leafPage     = 0x02
	freelistPage = 0x10
	bucketEntry  = 0x01
	noFreelist   = ^uint64(0)
)

var native = binary.NativeEndian

// pageChecker proves that every offset in a bbolt file is in bounds and that its pages form a tree.
// bbolt takes both on trust: on a damaged file it can fault, recurse for ever or exhaust memory, even in Tx.Check.
type pageChecker struct {
	file     io.ReaderAt
	pageSize uint64
	used     []bool
}

func checkPages(file io.ReaderAt, fileSize int64, pageSize int) error {
	// bbolt falls back on the older of its two headers if the newer is bad, which would silently lose
	// an acknowledged commit. A header is smaller than a sector, so a crash cannot tear it.
	var newest []byte
	for i := range 2 {
		meta := make([]byte, metaSize)
		if _, err := file.ReadAt(meta, int64(i*pageSize+pageHeaderSize)); err != nil {
			return err
		}
		hash := fnv.New64a()
		hash.Write(meta[:56])
		if hash.Sum64() != native.Uint64(meta[56:]) {
			return fmt.Errorf("header %d fails its checksum", i)
		}
		if newest == nil || native.Uint64(meta[48:]) > native.Uint64(newest[48:]) {
			newest = meta
		}
	}
	root, freelist, pages := native.Uint64(newest[16:]), native.Uint64(newest[32:]), native.Uint64(newest[40:])
	if pages > uint64(fileSize)/uint64(pageSize) {
		return fmt.Errorf("it is cut short, to %d of %d bytes", fileSize, pages*uint64(pageSize))
	}
	c := pageChecker{file, uint64(pageSize), make([]bool, pages)}
	if err := c.tree(root); err != nil || freelist == noFreelist {
		return err
	}
	return c.freelist(freelist)
}

// claim marks a page as accounted for, and reports whether it exists and was not already.
func (c *pageChecker) claim(id uint64) bool {
	if id < 2 || id >= uint64(len(c.used)) || c.used[id] {
		return false
	}
	c.used[id] = true
	return true
}

// page claims a page with its overflow, and returns them.
func (c *pageChecker) page(id uint64) (*io.SectionReader, error) {
	var header [pageHeaderSize]byte
	if !c.claim(id) {
		return nil, badPage(id)
	}
	if _, err := c.file.ReadAt(header[:], int64(id*c.pageSize)); err != nil || native.Uint64(header[:]) != id {
		return nil, badPage(id)
	}
	overflow := uint64(native.Uint32(header[12:]))
	for i := range overflow {
		if !c.claim(id + 1 + i) {
			return nil, badPage(id)
		}
	}
	return io.NewSectionReader(c.file, int64(id*c.pageSize), int64((1+overflow)*c.pageSize)), nil
}

func badPage(id uint64) error { return fmt.Errorf("page %d is malformed", id) }

// read returns size bytes of a page, or nil if they are not all within it.
func read(page *io.SectionReader, offset, size int64) []byte {
	if offset+size > page.Size() {
		return nil
	}
	data := make([]byte, size)
	if n, _ := page.ReadAt(data, offset); n < len(data) {
		return nil
	}
	return data
}

func (c *pageChecker) tree(id uint64) error {
	page, err := c.page(id)
	if err != nil {
		return err
	}
	return c.node(id, page)
}

func (c *pageChecker) node(id uint64, page *io.SectionReader) error {
	header := read(page, 0, pageHeaderSize)
	if header == nil {
		return badPage(id)
	}
	flags, count := native.Uint16(header[8:]), int64(native.Uint16(header[10:]))
	elements := read(page, pageHeaderSize, count*elementSize)
	if elements == nil || flags != leafPage && (flags != branchPage || count == 0) {
		return badPage(id)
	}
	for i := range count {
		element := elements[i*elementSize:]
		field := func(n int) int64 { return int64(native.Uint32(element[4*n:])) }
		start := pageHeaderSize + i*elementSize
		var err error
		switch value := start + field(1) + field(2); {
		case flags == branchPage && start+field(0)+field(1) <= page.Size():
			err = c.tree(native.Uint64(element[8:]))
		case flags == branchPage || value+field(3) > page.Size():
			err = badPage(id)
		case field(0)&bucketEntry != 0:
			err = c.bucket(id, io.NewSectionReader(page, value, field(3)))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *pageChecker) bucket(parent uint64, value *io.SectionReader) error {
	header := read(value, 0, bucketSize)
	if header == nil {
		return badPage(parent)
	}
	if root := native.Uint64(header); root != 0 {
		return c.tree(root)
	}
	return c.node(parent, io.NewSectionReader(value, bucketSize, value.Size()-bucketSize))
}

// freelist checks that no page in use would be handed out again.
func (c *pageChecker) freelist(id uint64) error {
	page, err := c.page(id)
	if err != nil {
		return err
	}
	data := read(page, 0, page.Size())
	if data == nil || native.Uint16(data[8:]) != freelistPage {
		return badPage(id)
	}
	count, ids := uint64(native.Uint16(data[10:])), data[pageHeaderSize:]
	if count == 0xFFFF { // too many for the header: the first entry is the count
		count, ids = native.Uint64(ids), ids[8:]
	}
	if count > uint64(len(ids)/8) {
		return badPage(id)
	}
	for i := range count {
		if !c.claim(native.Uint64(ids[8*i:])) {
			return badPage(id)
		}
	}
	return nil
}
