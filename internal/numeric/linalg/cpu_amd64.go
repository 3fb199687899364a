//go:build !noasm

package linalg

import "golang.org/x/sys/cpu"

// supported lists the kernels that this processor can run, the fastest last.
func supported() []kernelSet {
	sets := []kernelSet{portable}
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		sets = append(sets, kernelSet{
			"avx2", dotAVX2, addDotsAVX2, addRowsAVX2, addTileAVX2,
			gapSumsAVX2, gapMomentsAVX2, mulAVX2, expAVX2, matern52AVX2, addMaternsAVX2, maternMomentsAVX2,
		})
	}
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VL && cpu.X86.HasBMI2 {
		sets = append(sets, kernelSet{
			"avx512", dotAVX512, addDotsAVX512, addRowsAVX512, addTileAVX512,
			gapSumsAVX512, gapMomentsAVX512, mulAVX512, expAVX512, matern52AVX512, addMaternsAVX512, maternMomentsAVX512,
		})
	}
	return sets
}
