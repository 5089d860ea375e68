package program

import "os"

// link is the pair of pipes to a program.
type link struct{ from, to *os.File }

func newLink(from, to *os.File) (*link, error) { return &link{from, to}, nil }

func (l *link) Read(data []byte) (int, error)  { return l.from.Read(data) }
func (l *link) Write(data []byte) (int, error) { return l.to.Write(data) }

// interrupt makes Read and Write fail, now and later: closing a pipe cancels the calls that wait on it.
func (l *link) interrupt() { _ = l.close() }

func (l *link) closeOutput() { l.to.Close() }

func (l *link) close() error {
	l.closeOutput()
	return l.from.Close()
}
