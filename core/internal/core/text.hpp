#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "trackbench/core/time.hpp"
#include "trackbench/core/track.hpp"

namespace trackbench {

std::string_view trim(std::string_view text);
std::string lower_case(std::string_view text);
std::vector<std::string> split(std::string_view text, char separator);
std::string join(const std::vector<std::string>& items, std::string_view separator = ", ");

/// With control characters written out, so that it stays on one line and cannot steer a terminal.
std::string printable(std::string_view text);
/// Users' text for a message: in double quotes, shortened, with control characters escaped.
std::string quote(std::string_view text);

/// The known word that `word` is most likely a misspelling of.
std::optional<std::string> closest_word(std::string_view word, const std::vector<std::string>& known);
/// The tail of an "unknown ..." message: a suggestion if one is close, else the known words.
std::string suggestion(std::string_view word, const std::vector<std::string>& known);

/// The whole text as a finite number, whatever the locale.
std::optional<double> parse_number(std::string_view text);
/// Decimal seconds or an ISO 8601 date and time (UTC unless it says otherwise), exact to the nanosecond.
std::optional<Time> parse_time(std::string_view text);
/// Decimal seconds, exact and without trailing zeros.
std::string format_time(Time time);

/// Knows our own names and the usual synonyms; anything else is `unknown`.
ObjectClass parse_class(std::string_view text);

/// FNV-1a. Pass an earlier result as `state` to hash several pieces.
std::uint64_t hash_text(std::string_view text, std::uint64_t state = 0xcbf29ce484222325);

}  // namespace trackbench
