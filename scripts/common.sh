# Sourced by the other scripts. They run from the project's root, with a scratch
# folder that goes when they end.
set -euo pipefail
cd "$(dirname "$0")/.."

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

as_root() {
  if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# Installs what is missing, as scripts/setup describes, and selects the newest Rust.
prepare() {
  scripts/setup "$@" || return
  rust=$(Rscript tools/rust.R)
}

cargo() {
  RUSTC="$rust/rustc" "$rust/cargo" "$@"
}

# The packages under Suggests in DESCRIPTION.
suggested() {
  sed -n '/^Suggests:/,/^[A-Z]/s/^  *\([A-Za-z0-9.]*\).*/\1/p' DESCRIPTION
}

# Copies the files that git tracks, or would track, to a new folder.
copy_checkout() {
  mkdir -p "$1"
  git ls-files -z --cached --others --exclude-standard |
    tar --null --files-from=- --ignore-failed-read -cf - | tar -xf - -C "$1"
}

# Installs the checkout for this script alone, leaving the user's library as it is.
install_privately() {
  mkdir "$scratch/library"
  R CMD INSTALL --library="$scratch/library" "$@" .
  export R_LIBS="$scratch/library${R_LIBS:+:$R_LIBS}"
}

# Runs part $2 of the script $1. Debian 12 lacks the peers of the part `rivals`, so there it
# runs on unstable, and the page $3 that it writes is fetched back.
run_part() {
  if [ "$2" = rivals ] && ! scripts/setup flexsurv rstpm2; then
    scripts/in-debian unstable sh -c "scripts/$1 rivals && mkdir -p output && cp $3 output"
    cp "output/unstable/$(basename "$3")" "$3"
  else
    Rscript "scripts/$1-$2.R"
  fi
}
