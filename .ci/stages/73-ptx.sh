# shellcheck shell=bash
# Has NVIDIA's assembler check every kernel of the gallery. It needs no card.
source .ci/common.sh

if ! command -v ptxas >/dev/null; then
  command -v micromamba >/dev/null || { echo "Put ptxas on the PATH, or micromamba to install it."; exit 1; }
  micromamba create --yes --quiet --prefix "$work/cuda" --channel conda-forge cuda-nvcc-tools=13.2 >/dev/null
  PATH=$work/cuda/bin:$PATH
fi

SWEEP_CACHE=$work/kernels benchmarks/gpu/assemble --quick "$sweep" \
  configs/foraging-map.toml configs/examples/*.toml configs/papers/*/*.toml
