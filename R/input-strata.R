#' Number the combinations of grouping variables, and label them as
#' `survfit()` does
#'
#' @param groups Named list of vectors of one length, with none missing.
#' @return A list: `stratum`, each row's number; `strata`, the labels;
#'   `groups`, each variable's value in each stratum; and `n`, its rows.
#' @noRd
make_strata <- function(groups) {
  for (k in seq_along(groups)) {
    variable <- as_levels(groups[[k]], names(groups)[k])
    labels <- paste0(names(groups)[k], "=", variable$levels)
    count <- length(labels)
    # survfit() pads the labels of every variable but the first to one width.
    if (k == 1L) {
      combined <- compact_codes(variable$codes, count, variable$tally)
      strata <- labels[combined$used]
    } else {
      pairs <- (combined$codes - 1) * count + variable$codes
      combined <- compact_codes(pairs, length(strata) * as.double(count))
      strata <- paste(
        strata[(combined$used - 1) %/% count + 1],
        format(labels)[(combined$used - 1) %% count + 1],
        sep = ", "
      )
    }
  }
  list(
    stratum = combined$codes,
    strata = make.unique(strata),
    groups = lapply(groups, function(x) unname(x[combined$last])),
    n = combined$n
  )
}

#' Renumber codes so that none is unused
#'
#' @param codes Numeric: whole numbers from 1 to `count`.
#' @param count Number.
#' @param tally List, from `count_codes()`.
#' @return A list: the new `codes`; and for each, the old one that it `used`,
#'   its number of rows `n`, and the `last` of them.
#' @noRd
compact_codes <- function(codes, count, tally = count_codes(codes, count)) {
  if (count > length(codes)) {
    used <- sort(unique(codes))
    codes <- match(codes, used)
    tally <- count_codes(codes, length(used))
    return(c(list(codes = codes, used = used), tally))
  }
  present <- tally$n > 0L
  codes <- if (all(present)) as.integer(codes) else cumsum(present)[codes]
  c(list(codes = codes, used = which(present)), lapply(tally, `[`, present))
}

#' Each code's number of rows `n`, and the `last` of them
#'
#' @inheritParams compact_codes
#' @noRd
count_codes <- function(codes, count) {
  core("count_codes", codes = as.integer(codes), count = count)
}

#' As `factor()`, without turning every row into text
#'
#' @param x An atomic vector or factor.
#' @param name String: its name.
#' @inheritParams warn_of_odd_labels
#' @return A list: the `codes`, the `levels`, and their `tally`.
#' @noRd
as_levels <- function(x, name, blank = TRUE) {
  if (is.factor(x)) {
    parsed <- list(codes = as.integer(x), levels = levels(x))
  } else {
    values <- unique(x)
    distinct <- explaining(
      if (has_long_numbers(values)) exact_factor(values) else factor(values),
      paste0("Cannot group by `", name, "`")
    )
    parsed <- list(
      codes = as.integer(distinct)[match(unclass(x), unclass(values))],
      levels = levels(distinct)
    )
  }
  parsed$tally <- count_codes(parsed$codes, length(parsed$levels))
  if (is.character(x) || is.factor(x)) {
    warn_of_odd_labels(parsed$levels[parsed$tally$n > 0L], name, blank)
  }
  parsed
}

#' Are these whole numbers, some with more digits than `factor()` tells apart?
#'
#' @param x An atomic vector.
#' @noRd
has_long_numbers <- function(x) {
  is.double(x) &&
    !is.object(x) &&
    any(abs(x) >= 1e15 & abs(x) < 2^64) &&
    all(x == trunc(x))
}

#' A factor whose labels have every digit
#'
#' @param x Whole numbers, as doubles or `integer64`.
#' @noRd
exact_factor <- function(x) {
  digits <- function(x) {
    if (is.object(x)) as.character(x) else sprintf("%.0f", x)
  }
  factor(digits(x), digits(sort(unique(x))))
}

#' @param labels Character: the values of a grouping variable.
#' @param name String: its name.
#' @param blank Logical: warn of a blank one too?
#' @noRd
warn_of_odd_labels <- function(labels, name, blank = TRUE) {
  if (!all(validEnc(labels))) {
    abort(
      "The labels of `",
      name,
      "` are not valid text, as with ",
      listing(labels[!validEnc(labels)]),
      ". Read the file again with its ",
      "encoding, such as `fileEncoding = \"latin1\"`."
    )
  }
  core <- tolower(gsub("^[\\h\\v]+|[\\h\\v]+$", "", labels, perl = TRUE))
  if (anyDuplicated(core) > 0L) {
    warn(
      "`",
      name,
      "` has labels that differ only in case or outer spaces: ",
      listing(labels[core %in% core[duplicated(core)]]),
      ". Each is its own ",
      "group. To merge them, use `tolower(trimws(",
      name,
      "))`."
    )
  }
  warn_of_unicode_twins(labels[!duplicated(core)], name)
  if (blank) warn_of_blank_label(labels, name)
}

#' @inheritParams warn_of_odd_labels
#' @noRd
warn_of_blank_label <- function(labels, name) {
  if (any(grepl("^[\\h\\v]*$", labels, perl = TRUE))) {
    warn(
      "`",
      name,
      "` has a blank label, which is its own group. If it means ",
      "missing, set it to NA."
    )
  }
}

#' Warn of labels that look alike but are spelt with different code points, such
#' as an accented letter and the same letter followed by its accent
#'
#' Base R cannot normalise text, so this needs the package utf8.
#'
#' @inheritParams warn_of_odd_labels
#' @noRd
warn_of_unicode_twins <- function(labels, name) {
  plain <- !any(grepl("[^ -~]", labels, useBytes = TRUE))
  if (plain || !requireNamespace("utf8", quietly = TRUE)) {
    return()
  }
  labels <- enc2utf8(labels[utf8::utf8_valid(labels) %in% TRUE])
  forms <- trimws(utf8::utf8_normalize(
    labels,
    map_case = TRUE,
    map_compat = TRUE,
    map_quote = TRUE,
    remove_ignorable = TRUE
  ))
  twins <- labels[forms %in% forms[duplicated(forms)]]
  if (length(twins) > 0L) {
    warn(
      "`",
      name,
      "` has labels that differ only in their Unicode form: ",
      listing(iconv(twins, "UTF-8", "ASCII", sub = "Unicode")),
      ". Each is its own group. Recode them; for accents, use ",
      "`utf8::utf8_normalize(",
      name,
      ")`."
    )
  }
}

#' @param x A grouping variable, of any type.
#' @param name String: its name.
#' @param rows Integer: the number of observations.
#' @noRd
as_group <- function(x, name, rows) {
  if (inherits(x, "POSIXlt")) {
    x <- as.POSIXct(x)
  }
  check_length(x, name, rows)
  if (inherits(x, "integer64")) {
    x <- with_bit64(x)
    if (any(abs(x) >= 1e15, na.rm = TRUE)) exact_factor(x) else as.double(x)
  } else if (inherits(x, c("haven_labelled", "AsIs")) && !is.factor(x)) {
    without_labels(x)
  } else if (is.null(dim(x))) {
    x
  } else {
    as.vector(x)
  }
}

#' Find strata by label: in full, or by the value of a single grouping variable
#'
#' @param labels Character.
#' @param name String: the argument that they came in.
#' @param source A fit or observations.
#' @noRd
match_strata <- function(labels, name, source) {
  loose <- match(trimws(labels), trimws(source$strata))
  loose[is.na(loose)] <- match(labels, stratum_values(source))[is.na(loose)]
  place <- match(labels, source$strata)
  place[is.na(place)] <- loose[is.na(place)]
  if (anyNA(place)) {
    abort(
      "`",
      name,
      "` names ",
      listing(labels[is.na(place)]),
      ", but the groups ",
      "are ",
      listing(source$strata),
      "."
    )
  }
  place
}

#' Each stratum's value, if there is a single grouping variable
#'
#' @inheritParams match_strata
#' @noRd
stratum_values <- function(source) {
  if (length(source$groups) == 1L) {
    as.character(source$groups[[1L]])
  } else if (is.null(source$groups)) {
    # A curve that came from a `survfit` object has only its labels.
    trimws(sub("^[^=]*=", "", source$strata))
  }
}

#' The position of one stratum, from its position, label or value
#'
#' @param x The user's argument, of any type.
#' @inheritParams match_strata
#' @noRd
one_stratum <- function(x, name, source) {
  is_position <- function(x) x %in% seq_along(source$strata)
  values <- stratum_values(source)
  is_one <- is.atomic(x) && length(x) == 1L
  namesake <- if (is_one) match(as.character(x), values, 0L) else 0L
  if (namesake == 0L && !(is_one && inherits(x, c("character", "factor")))) {
    wanted <- paste0("one of ", listing(source$strata), ", or its position")
    return(check_number(x, name, wanted, is_position))
  }
  if (!is.numeric(x) || !is_position(x)) {
    return(match_strata(as.character(x), name, source))
  }
  if (namesake != x) {
    warn(
      sprintf("`%s = %d` is read as a position, and so means ", name, x),
      listing(source$strata[x]),
      ". If you mean ",
      listing(source$strata[namesake]),
      sprintf(", write `%s = \"%d\"`. A label in quotes is never ", name, x),
      "read as a position."
    )
  }
  as.double(x)
}

#' A value for each stratum, put in their order if it is named
#'
#' @param x A vector or list.
#' @inheritParams match_strata
#' @noRd
in_stratum_order <- function(x, name, source) {
  if (is.null(names(x))) {
    return(x)
  }
  place <- match_strata(names(x), name, source)
  if (length(place) != length(source$strata) || anyDuplicated(place) > 0L) {
    abort(
      "`",
      name,
      "` must name each group once: ",
      listing(source$strata),
      ". It names ",
      listing(names(x)),
      "."
    )
  }
  x[order(place)]
}

#' The first grouping variable that is clearly continuous, or `NA`
#'
#' @param groups Named list: each variable's value in each stratum.
#' @noRd
continuous_variable <- function(groups) {
  is_continuous <- function(x) {
    count <- if (is.numeric(x)) length(unique(x)) else 0L
    count > 20L || count > 10L && any(x != round(x))
  }
  found <- if (!is.null(groups)) vapply(groups, is_continuous, NA)
  c(names(groups)[found], NA)[1L]
}

#' @inheritParams continuous_variable
#' @param trend The user's `trend`, if any, which does use values as numbers.
#' @noRd
warn_of_continuous_groups <- function(groups, trend) {
  name <- continuous_variable(groups)
  if (!is.na(name) && isFALSE(trend %||% FALSE)) {
    warn(
      sprintf("There is no regression: each value of `%s` is its own ", name),
      "group. Use `cut()` for fewer groups, `factor()` to keep them all, or ",
      "`adjust` for a covariate."
    )
  }
}
