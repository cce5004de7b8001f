name: test

on: [push, pull_request]

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  linux:
    runs-on: ubuntu-latest
    # The driver and validation layer that the tests' figures were taken on.
    container: rust:1.95-bookworm
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - run: scripts/test
      - run: scripts/test older-wgpu
      - run: scripts/test whole-package
      - run: scripts/test blender
      - run: scripts/package
        if: github.ref_type == 'tag'
      - uses: actions/upload-artifact@v4
        if: github.ref_type == 'tag'
        with:
          name: linux
          path: |
            target/packages/vblur-*.tar.gz
            target/packages/vblur-*.whl
            target/packages/vblur-blender-*.zip

  godot:
    runs-on: ubuntu-latest
    # Its driver is recent enough for Godot's own shaders.
    container: debian:trixie
    timeout-minutes: 60
    env:
      RELEASE: 4.6.3-stable
    steps:
      - uses: actions/checkout@v4
      - run: |
          apt-get update
          apt-get install -y --no-install-recommends ca-certificates cmake curl libfontconfig1 libgl1 libxcursor1 libxi6 \
            libxinerama1 libxkbcommon0 libxrandr2 mesa-vulkan-drivers unzip vulkan-validationlayers xauth xvfb
          curl -fsSLo /tmp/godot.zip \
            "https://github.com/godotengine/godot/releases/download/$RELEASE/Godot_v${RELEASE}_linux.x86_64.zip"
          unzip /tmp/godot.zip -d /tmp
          install "/tmp/Godot_v${RELEASE}_linux.x86_64" /usr/local/bin/godot
      - run: scripts/godot
      - run: scripts/package godot
      - uses: actions/upload-artifact@v4
        if: github.ref_type == 'tag'
        with:
          name: godot
          path: target/packages/vblur-godot.zip

  bevy:
    runs-on: ubuntu-latest
    container: rust:1.95-bookworm
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - run: rustup component add clippy
      - run: scripts/test bevy

  desktop:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    env:
      RUSTUP_TOOLCHAIN: "1.95"
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --component clippy

      - if: runner.os == 'macOS'
        run: |
          brew install ffmpeg molten-vk spirv-cross vulkan-headers vulkan-loader vulkan-validationlayers
          # Homebrew's manifest names the layer without a folder.
          echo "DYLD_FALLBACK_LIBRARY_PATH=$(brew --prefix)/lib:/usr/lib" >>"$GITHUB_ENV"
          # The runner's virtual GPU lacks Metal's argument buffers: KhronosGroup/MoltenVK#2373.
          echo MVK_CONFIG_USE_METAL_ARGUMENT_BUFFERS=0 >>"$GITHUB_ENV"

      - if: runner.os == 'Windows'
        id: msys2
        uses: msys2/setup-msys2@v2
        with:
          msystem: UCRT64
          pacboy: ffmpeg:p mesa:p spirv-cross:p vulkan-loader:p vulkan-validation-layers:p
      # The runner is an administrator, for whom the loader reads only the registry.
      - if: runner.os == 'Windows'
        shell: pwsh
        env:
          PREFIX: ${{ steps.msys2.outputs.msys2-location }}\ucrt64
        run: |
          "$env:PREFIX\bin" >> $env:GITHUB_PATH
          $driver = Get-ChildItem $env:PREFIX -Recurse -Filter lvp_icd*.json | Select-Object -First 1
          $layer = Get-ChildItem $env:PREFIX -Recurse -Filter VkLayer_khronos_validation.json | Select-Object -First 1
          reg add HKLM\SOFTWARE\Khronos\Vulkan\Drivers /v $driver.FullName /t REG_DWORD /d 0 /f
          reg add HKLM\SOFTWARE\Khronos\Vulkan\ExplicitLayers /v $layer.FullName /t REG_DWORD /d 0 /f

      - run: cargo clippy --locked --workspace --all-targets -- -D warnings
      # The tests whose answers are the same on every driver.
      - run: >-
          cargo test --locked --no-fail-fast -- bad_files:: classics:: command_line:: exporters:: files::
          gpu::loader gpu::shaders output:: outputs:: shell:: systems:: velocity::
      - run: scripts/package
      - uses: actions/upload-artifact@v4
        if: github.ref_type == 'tag'
        with:
          name: ${{ matrix.os }}
          path: |
            target/packages/vblur-*.tar.gz
            target/packages/vblur-*.whl
            target/packages/vblur-blender-*.zip

  release:
    if: github.ref_type == 'tag'
    needs: [linux, godot, bevy, desktop]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    env:
      GH_TOKEN: ${{ github.token }}
      GH_REPO: ${{ github.repository }}
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: |
          gh release view "$GITHUB_REF_NAME" || gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes
          gh release upload "$GITHUB_REF_NAME" vblur-*.tar.gz vblur-*.whl vblur-*.zip --clobber
