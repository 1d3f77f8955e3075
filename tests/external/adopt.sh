#!/usr/bin/env bash
# adopt.sh WAY SOURCE BUILD [CMAKE OPTION]...: takes up rugose as a new user would, outside the checkout.
set -euo pipefail
way=$1 source=$2 build=$3
shift 3
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

fail() { echo "$1" >&2 && exit 1; }

configure() { cmake -S "$source/tests/external/$1" -B "$1" --no-warn-unused-cli -DCMAKE_EXPORT_COMPILE_COMMANDS=ON "${@:2}"; }

# Builds and runs the outside project as if only the models' dependencies were there, unless options say otherwise.
grow() {
  configure consumer -DCMAKE_DISABLE_FIND_PACKAGE_{ZLIB,PNG,tomlplusplus,HDF5,MPI,CLI11,doctest,rapidcheck}=ON "$@"
  [ "$(grep -c '"file"' consumer/compile_commands.json)" = 1 ] || fail "the project builds some of our sources"
  ! grep -E -- ' -(march|mtune|mprefer|Ofast|W|f[a-z-]*math)' consumer/compile_commands.json || fail "our flags leak"
  cmake --build consumer
  consumer/grow
}

refuses() {
  ! configure consumer "${@:2}" >log 2>&1 || fail "configuring should have failed with: $1"
  tr -s ' \n' ' ' <log | grep -q "$1" || fail "$(cat log)"
}

case $way in
  installed)
    cmake --install "$build" --prefix first >/dev/null
    mv first "moved here"
    ! grep -rF -e "$source" -e "$build" "moved here/share/cmake" || fail "the package points into the checkout"
    "moved here/bin/rugose" run single-cell --out cell
    [ -s cell/report.html ]
    grow "-DCMAKE_PREFIX_PATH=$scratch/moved here"
    refuses "rugose::io lacks a dependency" -DCOMPONENTS=io
    refuses "no component oi" -DCOMPONENTS=oi
    ;;
  packaged)
    cpack --config "$build/CPackConfig.cmake" -G TGZ -B .
    mkdir unpacked && tar -xf rugose-*.tar.gz -C unpacked --strip-components=1
    unpacked/bin/rugose list | grep colony
    grow "-DCMAKE_PREFIX_PATH=$scratch/unpacked"
    ;;
  fetched)
    # A repository of the files as they stand, committed or not.
    git init -q -b main origin
    cp -r "$source"/{CMakeLists.txt,cmake,include,examples,tests} origin
    git -C origin add .
    git -C origin -c user.name=test -c user.email=test@example.invalid -c commit.gpgsign=false commit -qm test
    grow "-DRUGOSE_URL=file://$scratch/origin"
    ;;
  subdirectory)
    grow "-DRUGOSE_FOLDER=$source" -DCMAKE_DISABLE_FIND_PACKAGE_{ZLIB,PNG,tomlplusplus}=OFF -DRUGOSE_OPENMP=OFF
    cmake --install consumer --prefix prefix
    [ ! -e prefix ] || fail "the project installs our files"
    ;;
  eigen)
    # Eigen's headers, in a package that answers as Eigen 3.3 or 5 does: only to requests for its own major version.
    cmake --install "$build" --prefix prefix >/dev/null
    for version in 3.3.9 5.0.0; do
      mkdir "$version"
      echo "include(\"$1/Eigen3Config.cmake\")" >"$version/Eigen3Config.cmake"
      echo "include(CMakePackageConfigHelpers)
        write_basic_package_version_file($version/Eigen3ConfigVersion.cmake VERSION $version
                                         COMPATIBILITY SameMajorVersion ARCH_INDEPENDENT)" >version.cmake
      cmake -P version.cmake
    done
    for place in "-DCMAKE_PREFIX_PATH=$scratch/prefix" "-DRUGOSE_FOLDER=$source"; do
      configure consumer "$place" "-DEigen3_DIR=$scratch/5.0.0"
      grep -q "^Eigen3_DIR.*=$scratch/5.0.0" consumer/CMakeCache.txt || fail "Eigen 5 was passed over"
      rm -r consumer
      refuses "needs Eigen 3.4 or later" "$place" "-DEigen3_DIR=$scratch/3.3.9"
      rm -r consumer
    done
    ;;
  own_command)
    cmake --install "$build" --prefix prefix >/dev/null
    configure own_command "-DCMAKE_PREFIX_PATH=$scratch/prefix"
    cmake --build own_command
    "$source/tests/external/own_command/use.sh" own_command/flask
    ;;
  checkpointing)
    configure checkpointing "-DRUGOSE_FOLDER=$source" "$@"
    cmake --build checkpointing
    checkpointing/save
    ;;
  everything)
    cmake --install "$build" --prefix prefix >/dev/null
    configure everything "-DCMAKE_PREFIX_PATH=$scratch/prefix" "$@"
    cmake --build everything --parallel 2
    everything/everything
    ;;
  *) fail "there is no way called $way" ;;
esac
