# shellcheck shell=bash
# Has NVIDIA's assembler check the gallery's kernels. It needs no card.
# background
source .ci/common.sh

if ! command -v ptxas >/dev/null; then
  from_conda_forge "$work/cuda" cuda-nvcc-tools=13.2
  PATH=$work/cuda/bin:$PATH
fi

# Later stages build again. The studies of many species are left out, since each takes minutes to assemble, and a run
# plays their passes as tapes. The web of a hundred brings the kernel that does that.
cp -r "$(dirname "$sweep")" "$work/bin"
git ls-files configs/foraging-map.toml 'configs/examples/*.toml' 'configs/papers/*.toml' '*/web-hundred.toml' |
  grep -vE '/(allometric-web|plankton|ring|vegetation|web-persistence)\.toml$' |
  SWEEP_CACHE=$work/kernels xargs benchmarks/gpu/assemble --quick "$work/bin/sweep"
