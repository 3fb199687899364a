//go:build !amd64 || noasm

package linalg

var useAVX2 = false

const noKernel = "linalg: there are no assembly kernels in this build"

func dotAVX2(_, _ []float64) float64                            { panic(noKernel) }
func addRowsAVX2(_ []float64, _ float64, _, _ []float64, _ int) { panic(noKernel) }
func gapSumsAVX2(_, _, _, _, _ []float64, _ int)                { panic(noKernel) }
func gapMomentsAVX2(_, _, _, _, _ []float64, _ int)             { panic(noKernel) }
func expAVX2(_ []float64)                                       { panic(noKernel) }
func matern52AVX2(_, _ []float64)                               { panic(noKernel) }
