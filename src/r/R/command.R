# Finding and running the sweep command. Arguments go to it as a vector, never through a shell.

bad_input <- 2L

# The engine promises to save its work and end within two seconds.
milliseconds_to_stop <- 10000L

sweep_available <- function() nzchar(command_path())

command_path <- function() {
  named <- path.expand(Sys.getenv("SWEEP"))
  if (!nzchar(named)) {
    return(unname(Sys.which("sweep")))
  }
  if (utils::file_test("-f", named) && utils::file_test("-x", named)) normalizePath(named) else unname(Sys.which(named))
}

require_command <- function() {
  if (!sweep_available()) {
    named <- Sys.getenv("SWEEP")
    fail(
      if (nzchar(named)) paste0("SWEEP is '", named, "', which is not a program. ") else "The sweep command was not found. ",
      "With the .NET 10 SDK, in a checkout of SweepEngine, run `dotnet pack src/SweepEngine.Cli` and then ",
      "`dotnet tool install --global SweepEngine.Cli --source artifacts`; docs/install.md has other ways. ",
      "Put the command on the path, or give its full path with Sys.setenv(SWEEP = ...)."
    )
  }
  command_path()
}

# Returns the lines that the command printed. Its progress, warnings and errors become R's.
call_sweep <- function(arguments, folder = NULL, warnings = TRUE, already_said = NULL) {
  printed <- tempfile()
  process <- start_process(arguments, folder, printed)
  on.exit({
    stop_process(process)
    unlink(printed)
  })
  complaints <- paste(follow(process, warnings, already_said), collapse = "\n")
  process$wait()
  status <- process$get_exit_status()
  output <- readLines(printed, encoding = "UTF-8")
  if (status != 0L) {
    reasons <- c(complaints, paste(output, collapse = "\n"), paste0("sweep ended with the code ", status, "."))
    fail(reasons[nzchar(reasons)][1], class = if (status == bad_input) "sweep_study_error")
  }
  if (warnings && nzchar(complaints)) warn(complaints)
  output
}

start_process <- function(arguments, folder, printed) {
  # processx draws a random name for each process, which would change the user's later random numbers.
  user <- globalenv()
  seed <- user$.Random.seed
  on.exit(if (!is.null(seed)) user$.Random.seed <- seed)
  processx::process$new(
    require_command(), arguments,
    wd = folder, env = c("current", SWEEP_PROGRESS = "lines"), stdout = printed, stderr = "|", encoding = "UTF-8"
  )
}

# Passes on progress and warnings as they come, and returns the other lines.
follow <- function(process, warnings, already_said) {
  others <- character()
  show <- status_line()
  on.exit(show(""))
  while (process$is_incomplete_error()) {
    process$poll_io(200L)
    lines <- process$read_error_lines()
    marked <- function(mark) substring(lines[startsWith(lines, mark)], nchar(mark) + 1L)
    for (warning in if (warnings) marked("warning: ")) {
      show("")
      if (!any(vapply(already_said, grepl, TRUE, warning, fixed = TRUE))) warn(warning)
    }
    lapply(marked("progress: "), show)
    others <- c(others, grep("^(progress|warning): ", lines, value = TRUE, invert = TRUE))
  }
  others
}

# A function that shows a text in place of the last one.
status_line <- function() {
  width <- 0L
  function(text) {
    if (width > 0L || nzchar(text)) cat("\r", strrep(" ", width), "\r", text, sep = "", file = stderr())
    width <<- nchar(text)
  }
}

stop_process <- function(process) {
  if (process$is_alive()) {
    if (.Platform$OS.type == "windows") process$interrupt() else process$signal(tools::SIGTERM)
    process$wait(milliseconds_to_stop)
    process$kill()
  }
}

# The engine runs in another folder.
full_path <- function(path) {
  path <- path.expand(path)
  if (grepl("^([A-Za-z]:)?[/\\\\]", path)) path else file.path(getwd(), path)
}
