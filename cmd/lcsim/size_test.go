package main

import "testing"

func BenchmarkSizeForAnError(b *testing.B) {
	for _, scheme := range []string{"ds", "ofss", "hybrid-ssh"} {
		b.Run(scheme, func(b *testing.B) {
			for b.Loop() {
				lcsim(b, "size --target-error 5% --scheme "+scheme)
			}
		})
	}
}
