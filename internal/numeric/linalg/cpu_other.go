//go:build !amd64 || noasm

package linalg

func supported() []kernelSet { return []kernelSet{portable} }
