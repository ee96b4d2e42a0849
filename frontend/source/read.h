#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "frontend/source/diagnostic.h"
#include "frontend/source/sources.h"

namespace ftm::frontend {

/// Reads a file, whatever its encoding and line ends, into `sources` as UTF-8 with `\n`.
/// Reports a failure at `wanted_at`, such as an `import`.
std::optional<ir::FileId> read_source(const std::string& path, Sources& sources,
                                      Diagnostics& diagnostics, ir::Span wanted_at = {});

/// The same for the bytes of a file that has been read already.
std::optional<ir::FileId> decode_source(const std::string& path, std::string bytes,
                                        Sources& sources, Diagnostics& diagnostics,
                                        ir::Span wanted_at = {});

/// A file as it is on the disk.
std::optional<std::string> read_bytes(const std::string& path, Diagnostics& diagnostics,
                                      ir::Span wanted_at = {});

/// The reverse of `decode_source`: `text` with the encoding, byte-order mark and first line end of
/// `bytes`. Nothing if that encoding lacks one of its characters.
std::optional<std::string> encode_like(std::string_view text, std::string_view bytes);

}  // namespace ftm::frontend
