#!/usr/bin/env bash
# Proves the installation in a minimal Debian 12 root, from the committed state of main. It needs root.
# usage: fresh_root.sh PACKAGE.deb MIRROR_URL, with the wheel beside the .deb
set -euo pipefail
project=$(cd "$(dirname "$0")/../.." && pwd)
root=$(mktemp -d)
chmod 755 "$root"
trap 'rm -rf --one-file-system "$root"' EXIT

debootstrap --variant=minbase bookworm "$root" "$2" >/dev/null
cp "$1" "$root/trackbench.deb"
cp "$(dirname "$1")"/trackbench-*.whl "$root"
git clone --quiet --bare "$project" "$root/trackbench.git"
for file in /etc/hosts /etc/pip.conf /etc/apt/apt.conf.d/*[Pp]roxy*; do [[ ! -f $file ]] || cp "$file" "$root$file"; done

if [[ -f ${PIP_CERT:-} ]]; then # The new root's own list of certificates may take the place of this one.
  cp "$PIP_CERT" "$root/pip.crt"
  export PIP_CERT=/pip.crt REQUESTS_CA_BUNDLE=/pip.crt
fi

cat >"$root/check.sh" <<'CHECK'
set -euo pipefail
export DEBIAN_FRONTEND=noninteractive
smoke() { (cd "$(mktemp -d)" && "$@" run smoke && test -s results/report.html); }

from_pip() {
  local venv
  venv=$(mktemp -d)
  python3 -m venv "$venv"
  SECONDS=0
  "$venv/bin/pip" install --quiet "$1"
  smoke "$venv/bin/trackbench"
  echo "$SECONDS s from install to report"
  "$venv/bin/python" -c 'import trackbench; assert trackbench.run("smoke", "pmb").rows[0]["hota"] > 0.5'
}

echo "== the wheel, with Python alone"
apt-get update -qq
apt-get install -y -qq --no-install-recommends python3-venv >/dev/null
from_pip /trackbench-*.whl

echo "== the package, with only what it depends on"
apt-get install -y -qq --no-install-recommends /trackbench.deb git >/dev/null
smoke trackbench
apt-get purge -y -qq --autoremove trackbench >/dev/null

echo "== the README's two commands"
git clone --quiet file:///trackbench.git /checkout
(cd /checkout && ./dev demo 2>/dev/null && ./dev test 2>/dev/null | grep -vE "^ *Start|Passed")

echo "== pip, from git"
apt-get install -y -qq --no-install-recommends python3-dev >/dev/null
from_pip git+file:///trackbench.git

echo "== cmake --install, with the checkout gone"
cmake --install /checkout/build/release --prefix /opt/trackbench >/dev/null
rm -rf /checkout
smoke /opt/trackbench/bin/trackbench

for way in CMAKE_PREFIX_PATH=/opt/trackbench TRACKBENCH_GIT=file:///trackbench.git; do
  echo "== the C++ example, with $way"
  build=$(mktemp -d)
  cmake -GNinja -S /opt/trackbench/share/doc/trackbench/examples/cpp -B "$build" "-D$way" >/dev/null
  cmake --build "$build" --parallel "$(nproc)" --target my_bench >/dev/null
  "$build/my_bench" run point-targets --tracker alpha-beta --out "$build/results"
done
echo "== all is well"
CHECK
# The mounts end with their private namespace.
unshare --mount sh -c 'mount --rbind /proc "$0/proc" && mount --rbind /dev "$0/dev" && exec chroot "$0" bash /check.sh' "$root"
