"""The compiled sampler of one neighbourhood. `chain.Chain` is the way in.

The model. Each cell has θ = (μ, log σ, ξ), and

    peaks | θ ~ the point process, times a Beta factor on ξ + ½,
    θ | β, φ ~ N(Xβ + φ, diag(1 / τ²)),
    φ | Σ, ρ ~ N(0, (ρ L + (1 − ρ) I)⁻¹ ⊗ Σ),
    Σ ~ inverse Wishart(Ψ, ν),

where L = D − W is the Laplacian of the graph of N cells. Under `iar`, ρ = 1.

The files, from the top down:

- the chain: `chain`, `start`, `tuning`, `secant`, `iterate`;
- θ and φ: `sweep`, `conditional`, `proposal`, `likelihood`;
- β: `trend`;
- Σ and ρ: `covariance`, `stretch`, `grams`, `leroux`;
- τ, where it is fitted: `scatter`;
- what they work on: `layout`, `slots`, `state`;
- arithmetic: `fields`, `triples`, `cholesky`, `elementary`, `streams`, `lanes`.
"""
