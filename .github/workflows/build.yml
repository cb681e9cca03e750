# Tests on the three systems, a binary for each on a tag, and the playground from main.
name: build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.system }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable --no-self-update
      - run: cargo test --release --workspace
      - name: Pack the binary
        if: github.ref_type == 'tag'
        shell: bash
        run: |
          host=$(rustc --print host-tuple)
          if [[ $RUNNER_OS == Linux ]]; then
            # Zig links against glibc 2.17, so that the binary runs on older systems than this one.
            python3 -m venv "$RUNNER_TEMP/zig"
            source "$RUNNER_TEMP/zig/bin/activate"
            pip install cargo-zigbuild ziglang
            cargo zigbuild --release --locked --target "$host.2.17"
          else
            cargo build --release --locked --target "$host"
          fi
          binary=rewrite
          if [[ $RUNNER_OS == Windows ]]; then binary=rewrite.exe; fi
          mkdir packed
          tar -czf "packed/rewrite-$GITHUB_REF_NAME-$host.tar.gz" LICENSE-MIT LICENSE-APACHE -C "target/$host/release" "$binary"
      - uses: actions/upload-artifact@v4
        if: github.ref_type == 'tag'
        with:
          name: binary-${{ matrix.system }}
          path: packed

  release:
    if: github.ref_type == 'tag'
    needs: test
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          pattern: binary-*
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --generate-notes ./*.tar.gz
        env:
          GH_TOKEN: ${{ github.token }}

  playground:
    if: github.ref == 'refs/heads/main'
    needs: test
    runs-on: ubuntu-latest
    permissions:
      contents: read
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: rustup update stable --no-self-update && rustup component add rust-src
      - run: npm ci && npm run playground
        working-directory: web
      - uses: actions/upload-pages-artifact@v3
        with:
          path: web/dist
      - id: deploy
        uses: actions/deploy-pages@v4
