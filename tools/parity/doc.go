// Package parity is only tests. They hold what cutmine mines from Daikon's
// traces against the samples and against what Daikon prints, with an evaluator
// and a prover that share no code with package infer.
package parity
