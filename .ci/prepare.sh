# Installs the system packages that are missing, and enters a virtual environment with the tools.
unset PYTHONPATH PYHYBRID_SIMD PYTHONDONTWRITEBYTECODE
# Bytecode is written for the modules that get imported, which is a small part of those installed.
export PIP_COMPILE=false PIP_DISABLE_PIP_VERSION_CHECK=1
# Idle BLAS threads spin, and take time from the steps that run beside them.
export OPENBLAS_NUM_THREADS=1

missing=() packages=(build-essential ccache clang git libclang-rt-dev pkg-config
    gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user)
[[ " $* " != *" windows "* ]] || packages+=(gcc-mingw-w64-x86-64-posix wine wine64 llvm clang-tools)
for package in "${packages[@]}"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' $package 2>/dev/null) == installed ]] ||
        missing+=($package)
done
python3 -c "import ensurepip" 2>/dev/null || missing+=(python3-dev python3-venv)
if ((${#missing[@]})); then
    apt-get -qq -o Acquire::Retries=3 update
    DEBIAN_FRONTEND=noninteractive apt-get -qq -o Acquire::Retries=3 install \
        --no-install-recommends "${missing[@]}" >/dev/null
fi

[[ -d $CI_WORK/venv ]] || python3 -m venv "$CI_WORK/venv"
source "$CI_WORK/venv/bin/activate"
pip install -q -r .ci/requirements.txt
[[ " $* " != *" macos "* ]] || pip install -q ziglang

# Several steps compile the same core.
export PATH=$VIRTUAL_ENV/bin:/usr/lib/ccache:$PATH CCACHE_NOHASHDIR=1
