// Package bench holds the benchmarks, which docs/performance.md explains and reports.
package bench
