package main

import (
	"os"
	"syscall"
)

// peakMemory returns the most that a finished process had resident, in MiB.
func peakMemory(state *os.ProcessState) float64 {
	return float64(state.SysUsage().(*syscall.Rusage).Maxrss) / 1024
}
