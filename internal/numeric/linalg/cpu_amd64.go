//go:build !noasm

package linalg

import "golang.org/x/sys/cpu"

// supported lists the kernels that this processor can run, the fastest last.
func supported() []kernelSet {
	sets := []kernelSet{portable}
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		sets = append(sets, kernelSet{
			name:          "avx2",
			dot:           dotAVX2,
			addDots:       addDotsAVX2,
			addRows:       addRowsAVX2,
			addTile:       addTileAVX2,
			gapSums:       gapSumsAVX2,
			gapMoments:    gapMomentsAVX2,
			mul:           mulAVX2,
			exp:           expAVX2,
			matern52:      matern52AVX2,
			addMaterns:    addMaternsAVX2,
			maternMoments: maternMomentsAVX2,
		})
	}
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VL && cpu.X86.HasBMI2 {
		sets = append(sets, kernelSet{
			name:          "avx512",
			dot:           dotAVX512,
			addDots:       addDotsAVX512,
			addRows:       addRowsAVX512,
			addTile:       addTileAVX512,
			gapSums:       gapSumsAVX512,
			gapMoments:    gapMomentsAVX512,
			mul:           mulAVX512,
			exp:           expAVX512,
			matern52:      matern52AVX512,
			addMaterns:    addMaternsAVX512,
			maternMoments: maternMomentsAVX512,
		})
	}
	return sets
}
