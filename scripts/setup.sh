# Sourced by the other scripts. Installs what is missing, and sets:
#   ROOT (this checkout), PYTHON (with QGIS's bindings and our packages),
#   SCRATCH (removed on exit), and a throwaway QGIS profile that sees this checkout as `pipeline_risk`.
# With WITHOUT_QGIS set, QGIS is not installed.
set -euo pipefail
ROOT=$(cd -P "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
VENV=${PIPELINE_RISK_VENV:-$ROOT/.venv}
PYTHON=$VENV/bin/python

as_root() { if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi; }

need_packages() {
  if ! command -v apt-get >/dev/null; then
    echo "These scripts need Debian or Ubuntu. Elsewhere, install the plugin as README.md describes." >&2
    exit 1
  fi
  local name missing=()
  for name in "$@"; do
    [ "$(dpkg-query -W -f '${db:Status-Status}' "$name" 2>/dev/null)" = installed ] || missing+=("$name")
  done
  [ ${#missing[@]} = 0 ] && return
  echo "Installing with apt (QGIS takes a few minutes): ${missing[*]}" >&2
  as_root apt-get update -qq >&2 || echo "Some package lists could not be updated." >&2
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

need_packages python3-venv python3-gdal python3-matplotlib python3-yaml
[ -n "${WITHOUT_QGIS:-}" ] || need_packages qgis python3-qgis qgis-providers fonts-dejavu-core

if ! cmp -s "$ROOT/scripts/requirements-dev.txt" "$VENV/installed.txt"; then
  echo "Installing into $VENV: $(xargs <"$ROOT/scripts/requirements-dev.txt")" >&2
  [ -f "$VENV/installed.txt" ] || /usr/bin/python3 -m venv --system-site-packages "$VENV"
  # GDAL's bindings were built against the system's numpy, so its major version must stay.
  numpy=$(/usr/bin/python3 -c 'import numpy; print(numpy.__version__[0])')
  "$PYTHON" -m pip install -q -r "$ROOT/scripts/requirements-dev.txt" "numpy==$numpy.*" >&2
  cp "$ROOT/scripts/requirements-dev.txt" "$VENV/installed.txt"
fi

SCRATCH=$(mktemp -d)
trap 'rm -rf "$SCRATCH"' EXIT
mkdir -m 700 "$SCRATCH/run"
mkdir -p "$SCRATCH/plugins" "$SCRATCH/profiles/default/QGIS"
ln -s "$ROOT" "$SCRATCH/plugins/pipeline_risk"
printf '[PythonPlugins]\npipeline_risk=true\n' >"$SCRATCH/profiles/default/QGIS/QGIS3.ini"
packages=("$VENV"/lib/python3*/site-packages)
export QT_QPA_PLATFORM=offscreen XDG_RUNTIME_DIR=$SCRATCH/run QGIS_CUSTOM_CONFIG_PATH=$SCRATCH
export QGIS_PLUGINPATH=$SCRATCH/plugins PYTHONPATH=${packages[0]}:$SCRATCH/plugins
# QGIS finds its Python through PATH; another one first, such as pyenv's, breaks it.
export PATH=/usr/bin:$PATH
# Or every command would compile the plugin anew, which no installed copy does.
unset PYTHONDONTWRITEBYTECODE
# Debian 12's wrapper passes an option that the program rejects.
QGIS_PROCESS=$(command -v qgis_process.bin || command -v qgis_process || true)
export QGIS_PROCESS
