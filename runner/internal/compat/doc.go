// Package compat holds those checks of internal/compat that need the runner's parts.
package compat
