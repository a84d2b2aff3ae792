cutoff <- 60
hostile <- "arm\"; DROP TABLE patients; --"

patients <- transform(
  lung[c("time", "status", "sex", "age", "ph.ecog")],
  time = ceiling(time / 30),
  start = (age %% 3) / 4,
  w = (sex + 1) / 4,
  state = c("Alive", "O'Dead")[status],
  .seen = ceiling(time / 30)
)
patients$enrolled <- format(as.Date("2020-01-10") + patients$age)
patients$left <- format(as.Date(patients$enrolled) + lung$time)
patients$hospital <- lung$inst
patients$visit <- ifelse(patients$status == 2, patients$time + 2, NA)
patients[[hostile]] <- c("b", "a")[patients$sex]

# Expressions that SQL would get wrong, or that depend on more than their row.
groupings <- alist(
  as.integer(age / 10),
  round(age / 2) > 30,
  I(-age %% 7 > 3),
  ph.ecog %in% 0:1,
  I(age > median(age)),
  I(scale(age)[, 1] > 0.5),
  cut(age, 3),
  cut(age, quantile(age), include.lowest = TRUE),
  I(ave(age, sex) > 62),
  I(rank(age) > 100),
  c("m", "f")[sex],
  decade(age),
  I(age > limits$age),
  interaction(sex, age > 60),
  toupper(state)
)
unordered <- alist(
  seq_along(age) > 100,
  cumsum(age) > 5000,
  duplicated(age),
  sex == sex[1],
  factor(state, unique(state)),
  age > c(60, 70),
  patients$sex
)
endings <- alist(
  distinct(data),
  arrange(data, age),
  distinct(data, time, status, sex, age),
  distinct(group_by(data, age), time, status, sex),
  filter(distinct(data, time, status, sex, age), age > 60),
  head(arrange(data, age, time, status, sex), 50),
  count(data, time, status, sex, age),
  union(data, data),
  union_all(data, data),
  filter(group_by(data, age), time == min(time, na.rm = TRUE)),
  inner_join(data, distinct(data, age, w), by = "age")
)
row_numbers <- alist(1, 1:10, which(age > 60), sex)
decade <- function(age) 10 * (age %/% 10)
limits <- list(age = 70)

expect_same_as_memory <- function(connection) {
  remote <- dplyr::copy_to(
    connection,
    patients,
    "patients",
    temporary = FALSE,
    overwrite = TRUE
  )
  same <- function(call) {
    fits <- lapply(list(remote, patients), function(data) {
      quietly(eval(call, list(data = data), parent.frame(3)))
    })
    expect_equal(tidy(fits[[1]]), tidy(fits[[2]]), tolerance = 1e-7)
    expect_identical(capture.output(fits[[1]]), capture.output(fits[[2]]))
  }
  for (fitter in names(fitters)) {
    same(bquote(fit_with(.(fitter), Surv(time, status) ~ ph.ecog, data)))
    same(bquote(fit_with(
      .(fitter),
      Surv(time, status) ~ sex,
      data,
      weights = w
    )))
  }
  same(quote(surv_km(
    Surv(time, state == "O'Dead") ~ I(age > cutoff),
    data,
    subset = ph.ecog < 2
  )))
  same(quote(surv_km(
    Surv(start, time, status) ~ factor(sex, 2:1),
    data,
    w,
    ctype = 2
  )))
  same(bquote(surv_km(Surv(time, status) ~ .(as.name(hostile)), data)))
  same(quote(surv_km(Surv(as.integer(age) / 7L, status) ~ strata(sex), data)))
  same(quote(surv_km(Surv(time, status) ~ strata(sex, ph.ecog), data)))
  for (grouping in groupings) {
    same(bquote(surv_km(Surv(time, status) ~ (.(grouping)), data)))
  }
  same(quote(surv_km(Surv(as.Date(left) - as.Date(enrolled), status), data)))
  same(quote(surv_km(Surv(time, status) ~ 1, data, age / mean(age))))
  same(quote(surv_km(Surv(time, status) ~ 1, data, rep(2, 228), TRUE)))
  same(quote(surv_km(Surv(time, status) ~ 1, data, weights = NULL)))
  same(quote(surv_km(Surv(time, status) ~ sex, data, id = hospital)))
  same(quote(surv_km(Surv(time, status, origin = start) ~ 1, data)))
  same(quote(surv_km(Surv(time, status, origin = min(age)) ~ 1, data)))
  same(quote(data |> surv_km(Surv(time, status) ~ sex, subset = age > 60)))
  same(quote(surv_turnbull(
    Surv(time, visit, type = "interval2") ~ sex,
    data,
    seed = 1
  )))
  expect_true(DBI::dbExistsTable(connection, "patients"))

  for (query in endings) {
    lazy <- eval(query, list(data = remote), asNamespace("dplyr"))
    fits <- lapply(list(lazy, dplyr::collect(lazy)), function(data) {
      surv_km(Surv(time, status) ~ sex, data)
    })
    expect_equal(tidy(fits[[1]]), tidy(fits[[2]]), label = deparse1(query))
  }

  counts <- count_rows(remote, c("time", "status"))
  expect_identical(
    length(counts$copies),
    nrow(unique(patients[c("time", "status")]))
  )
  expect_refusal(surv_km(Surv(time, ph.ecog) ~ 1, remote), "codes 0, 1, 2, 3")
  expect_refusal(surv_km(Surv(time, state) ~ 1, remote), "holds text")
  expect_refusal(surv_km(Surv(time) ~ absent, remote), "absent.*ph.ecog")
  expect_refusal(
    surv_km(Surv(time, status) ~ 1, remote, id = patients$age),
    "collect"
  )
  for (grouping in unordered) {
    formula <- eval(bquote(Surv(time, status) ~ I(.(grouping))))
    expect_refusal(surv_km(formula, remote), "no order")
  }
  for (rows in row_numbers) {
    expect_refusal(eval(bquote(surv_km(Surv(time), remote, subset = .(rows)))))
  }
  expect_refusal(surv_km(Surv(time), remote, mean(age)), "one value for each")
  age <- 1
  expect_refusal(surv_km(Surv(time) ~ I(sex > get("age")), remote), "name")
  # A function of the user's is not taken for the one whose name it has.
  masked <- Surv(time, status) ~ I(log(age) > 0)
  environment(masked) <- list2env(list(log = function(x) x - mean(x)))
  expect_equal(tidy(surv_km(masked, remote)), tidy(surv_km(masked, patients)))
  expect_caution(surv_km(Surv(time, age / 2, status) ~ 1, remote), "some rows")
  expect_refusal(surv_ecdf(Surv(time, status) ~ 1, remote), "^63 row")
}

# `type` is that of a text column which ignores case.
expect_labels_apart <- function(connection, type) {
  DBI::dbExecute(connection, paste("CREATE TABLE arms (t REAL, arm", type, ")"))
  withr::defer(DBI::dbExecute(connection, "DROP TABLE arms"))
  DBI::dbExecute(
    connection,
    "INSERT INTO arms VALUES (1, 'a'), (1, 'A'), (1, 'A'), (2, 'a'), (2, NULL)"
  )
  arms <- dplyr::tbl(connection, "arms")
  computed <- dplyr::mutate(arms, arm = !!dbplyr::sql("COALESCE(arm, arm)"))
  for (table in list(arms, computed)) {
    expect_caution(fit <- surv_km(Surv(t) ~ arm, table), "differ only in case")
    expect_identical(fit[c("a", "A")]$n, c(2L, 2L))
  }
}

test_that("SQLite gives the fits that memory does", {
  skip_if_not_installed("dbplyr")
  skip_if_not_installed("RSQLite")
  connection <- withr::local_db_connection(DBI::dbConnect(RSQLite::SQLite()))
  expect_same_as_memory(connection)
  expect_labels_apart(connection, "TEXT COLLATE NOCASE")

  DBI::dbExecute(connection, "CREATE TABLE odd (t REAL, site BIGINT)")
  DBI::dbExecute(
    connection,
    "INSERT INTO odd VALUES (1, 9007199254740993), (2, 9007199254740992)"
  )
  odd <- dplyr::tbl(connection, "odd")
  expect_identical(
    surv_km(Surv(t) ~ site, odd)$strata,
    c("site=9007199254740992", "site=9007199254740993")
  )
  DBI::dbExecute(connection, "INSERT INTO odd VALUES ('', 1)")
  expect_refusal(surv_km(Surv(t) ~ 1, odd), "several types")
})

test_that("text is told apart in each database's own dialect", {
  skip_if_not_installed("dbplyr")
  digest <- function(connection) {
    table <- dbplyr::lazy_frame(arm = "a", con = connection)
    format(dbplyr::sql_render(count_query(table, "arm", "arm")))
  }
  expect_match(digest(dbplyr::simulate_mysql()), "HEX\\(`arm`\\)")
  expect_match(
    digest(dbplyr::simulate_mssql()),
    "HASHBYTES\\('SHA2_256', CONVERT\\(NVARCHAR\\(MAX\\), .arm.\\)\\)"
  )
  pool <- dbplyr::simulate_dbi("Pool")
  pool$objClass <- "SQLiteConnection"
  expect_match(digest(pool), "HEX")
})

test_that("only an expression that needs every row meets the limit on rows", {
  counts <- list(columns = list(age = c(50, 70)), copies = c(1e9, 2e9))
  expect_identical(
    evaluate_on_counts(quote(floor(age / 10) %in% 5:6), counts, baseenv()),
    c(TRUE, FALSE)
  )
  expect_refusal(
    evaluate_on_counts(quote(age > mean(age)), counts, baseenv()),
    "3,000,000,000 rows.*mutate"
  )
})

test_that("PostgreSQL gives the fits that memory does", {
  port <- Sys.getenv("SADDLESURV_POSTGRES_PORT")
  skip_if(port == "", "no PostgreSQL server; scripts/with-postgres starts one")
  # dbplyr warns that RPostgreSQL, the driver in Debian, uses an older
  # interface.
  withr::local_options(rlib_warning_verbosity = "quiet")
  connection <- DBI::dbConnect(
    RPostgreSQL::PostgreSQL(),
    host = "127.0.0.1",
    port = port,
    user = "saddlesurv",
    dbname = "postgres"
  )
  expect_same_as_memory(withr::local_db_connection(connection))
  DBI::dbExecute(
    connection,
    "CREATE COLLATION IF NOT EXISTS nocase
     (provider = icu, locale = 'und-u-ks-level2', deterministic = false)"
  )
  expect_labels_apart(connection, "TEXT COLLATE nocase")
})
