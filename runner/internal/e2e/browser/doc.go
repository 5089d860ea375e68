// Package browser drives report.html and the live page in headless Chromium. It holds only tests, so that
// nothing else has to compile the browser's driver. Those that start the browser need `go test -tags full`.
//
// With OPTSWEEP_SCREENSHOTS set to a directory, the tests leave pictures of the pages there.
package browser
