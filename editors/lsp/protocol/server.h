#pragma once

namespace ftm::lsp {

/// Speaks the Language Server Protocol on standard input and output, until `exit` or the end of the
/// input. True if `shutdown` came first.
bool serve();

}  // namespace ftm::lsp
