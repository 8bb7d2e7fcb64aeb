# shellcheck shell=bash
# Runs the usual linter of each language other than C#, whose analyzers are part of the build, on all of our code.
# apt: shellcheck python3-flake8 python3-mypy python3-numpy r-base-core r-cran-lintr r-cran-jsonlite r-cran-processx cppcheck
source .ci/common.sh

# files ENDINGS [INTERPRETER]: our files with those endings, and scripts whose first line names the interpreter.
files() {
  {
    git ls-files | grep -E "\.($1)\$"
    (($# < 2)) || { git grep -InE "^#!.*\b($2)\b" || true; } | sed -n 's/:1:#!.*//p'
  } | grep -v /ThirdParty/ | sort -u
}

shell() {
  files sh 'sh|bash' | xargs shellcheck
}

python() {
  files py python3 | xargs /usr/bin/python3 -m flake8
}

types() {
  (cd src/python && /usr/bin/python3 -m mypy --cache-dir "$work/mypy")
}

r() {
  # lintr finds a package's own functions in its installed copy.
  cp -r src/r "$work/package" && R CMD INSTALL --no-docs --no-byte-compile --library="$work" "$work/package" >/dev/null 2>&1 &&
    files R Rscript | R_LIBS=$work xargs Rscript -e "options(lintr.linter_file = '$root/.lintr')" \
      -e 'found <- lapply(commandArgs(TRUE), lintr::lint); invisible(lapply(found, print)); quit(status = any(lengths(found)))'
}

javascript() {
  # Debian's ESLint cannot parse today's JavaScript.
  cp .ci/eslint.config.mjs "$work" &&
    npm install --silent --prefix "$work" eslint@10.17.0 @eslint/js@10.0.1 globals@17.14.0 typescript@7.1.2 &&
    "$work/node_modules/.bin/tsc" --project src/SweepEngine.Explorer/jsconfig.json &&
    files 'js|mjs' | xargs "$work/node_modules/.bin/eslint" --max-warnings 0 --config "$work/eslint.config.mjs"
}

c() {
  files 'c|cpp' | xargs cppcheck --quiet --enable=warning,portability --inline-suppr --error-exitcode=1
}

clean=0 faulty=0
for linter in shell python types r javascript c; do
  if "$linter"; then
    clean=$((clean + 1))
  else
    echo "Findings in: $linter"
    faulty=$((faulty + 1))
  fi
done
count "$clean" "$faulty" 0
((faulty == 0))
