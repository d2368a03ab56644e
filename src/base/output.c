#include "base/output.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/uio.h>
#include <sys/xattr.h>
#include <unistd.h>

#include "base/buffer.h"
#include "base/format.h"
#include "base/log.h"
#include "base/pipe.h"

enum { PATH_ROOM = PATH_MAX + NAME_MAX + 16, MAX_LINKS = 40, ROUND_BYTES = 1 << 18 };

struct hk_output {
  const char *name; /* as the user gave it */
  FILE *stream;
  bool direct, warned_of_group;
  int descriptor; /* under the stream of a direct output */
  bool may_stall; /* it is direct, and not a file */
  hk_stop *stop;
  int lock;
  hk_buffer waiting; /* for hk_output_write */
  /* The partial file's name is fixed, so a killed run's is reused rather than left to pile up. */
  char folder[PATH_MAX], target[PATH_ROOM], partial[PATH_ROOM], lock_path[PATH_ROOM];
};

static hk_status cannot_write(const hk_output *output) {
  return hk_fail(HK_FAILED, "cannot write %s: %s", output->name,
                 errno == EINTR ? "the run was stopped while nothing read it" : strerror(errno));
}

/* Follows symbolic links, also to a file that does not exist yet. False with errno set. */
static bool resolve(const char *path, char folder[PATH_MAX], char target[PATH_ROOM]) {
  char current[2 * PATH_ROOM], link[PATH_MAX];
  errno = ENAMETOOLONG;
  if (snprintf(current, sizeof current, "%s%s", *path == '/' ? "" : "./", path) >= PATH_MAX)
    return false;
  for (int links = 0; links < MAX_LINKS; links++) {
    char *name = strrchr(current, '/');
    *name++ = '\0';
    if (strlen(name) > NAME_MAX || !realpath(current[0] ? current : "/", folder))
      return false;
    snprintf(target, PATH_ROOM, "%s/%.255s", folder, name);
    const ssize_t length = readlink(target, link, sizeof link - 1);
    if (length < 0)
      return true;
    link[length] = '\0';
    snprintf(current, sizeof current, "%s/%s", *link == '/' ? "" : folder, link);
  }
  errno = ELOOP;
  return false;
}

static bool same_inode(const struct stat *a, const struct stat *b) {
  return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

/* The lock is on a file beside the target, which is itself replaced at every commit. */
static hk_status take_lock(hk_output *output) {
  for (;;) {
    const int lock = hk_above_standard_streams(
        open(output->lock_path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666));
    if (lock < 0)
      return cannot_write(output);
    const int refusal = flock(lock, LOCK_EX | LOCK_NB) == 0 ? 0 : errno;
    if (refusal == EWOULDBLOCK) {
      close(lock);
      return hk_fail(HK_BAD_INPUT, "%s is being written by another run", output->name);
    }
    struct stat held, named;
    if (fstat(lock, &held) != 0 ||
        (stat(output->lock_path, &named) == 0 && same_inode(&held, &named))) {
      output->lock = lock;
      if (refusal) /* as on some Lustre and NFS mounts */
        hk_warn("the file system of %s has no locks (%s); make sure that no other run writes it",
                output->name, strerror(refusal));
      return HK_OK;
    }
    close(lock); /* its last holder removed it meanwhile */
  }
}

static hk_status write_directly_to(hk_output *output, int descriptor) {
  struct stat status;
  output->direct = true;
  output->descriptor = descriptor;
  if (descriptor < 0)
    return cannot_write(output);
  output->may_stall = fstat(descriptor, &status) == 0 && !S_ISREG(status.st_mode);
  output->stream = hk_pipe_stream(descriptor, output->stop);
  return output->stream ? HK_OK : hk_out_of_memory();
}

static hk_status claim_path(hk_output *output, const char *path) {
  struct stat status;
  const bool exists = stat(path, &status) == 0;
  if (!*path)
    return hk_fail(HK_BAD_INPUT, "the name of the output file is empty");
  if (exists && access(path, W_OK) != 0)
    return cannot_write(output);
  const bool descriptor = strncmp(path, "/dev/fd/", 8) == 0 || strncmp(path, "/dev/std", 8) == 0 ||
                          strncmp(path, "/proc/self/fd/", 14) == 0;
  if (exists && (descriptor || !S_ISREG(status.st_mode)))
    return write_directly_to(output, hk_pipe_open(path, output->stop));
  if (!resolve(path, output->folder, output->target))
    return cannot_write(output);
  const char *name = strrchr(output->target, '/') + 1;
  snprintf(output->partial, PATH_ROOM, "%s/.%.240s.partial", output->folder, name);
  snprintf(output->lock_path, PATH_ROOM, "%s/.%.240s.lock", output->folder, name);
  return take_lock(output);
}

hk_status hk_output_claim(const char *path, hk_stop *stop, hk_output **output) {
  hk_output *made = calloc(1, sizeof *made);
  if (!made)
    return hk_out_of_memory();
  const bool standard = !path || strcmp(path, "-") == 0;
  made->lock = made->descriptor = -1;
  made->stop = stop;
  made->name = standard ? "standard output" : path;
  const hk_status status =
      standard ? write_directly_to(made, STDOUT_FILENO) : claim_path(made, path);
  if (status == HK_OK)
    *output = made;
  else
    hk_output_release(made);
  return status;
}

void hk_output_release(hk_output *output) {
  if (!output)
    return;
  if (output->stream)
    fclose(output->stream);
  if (output->descriptor > STDERR_FILENO)
    close(output->descriptor);
  if (output->lock >= 0) {
    unlink(output->partial);
    unlink(output->lock_path);
    close(output->lock);
  }
  hk_buffer_release(&output->waiting, NULL);
  free(output);
}

const char *hk_output_name(const hk_output *output) {
  return output->name;
}

const char *hk_output_file(const hk_output *output) {
  return output->direct ? NULL : output->name;
}

hk_status hk_output_check_space(const hk_output *output, double bytes) {
  struct statvfs disk;
  if (output->direct || statvfs(output->folder, &disk) != 0 || disk.f_blocks == 0)
    return HK_OK;
  const double free_bytes = (double)disk.f_bfree * (double)disk.f_frsize;
  if (bytes <= free_bytes)
    return HK_OK;
  return hk_fail(HK_FAILED, "cannot write %s: it needs %s of space, and its disk has %s left",
                 output->name, hk_format_bytes(bytes).text, hk_format_bytes(free_bytes).text);
}

/* Access control lists are among them. */
static void copy_attributes(const char *from, int to) {
  char names[4096], value[4096];
  const ssize_t length = listxattr(from, names, sizeof names);
  for (const char *name = names; name < names + HK_MAX(length, 0); name += strlen(name) + 1) {
    const ssize_t bytes = getxattr(from, name, value, sizeof value);
    if (bytes >= 0)
      fsetxattr(to, name, value, (size_t)bytes, 0);
  }
}

/* The file that takes another's place is open to the same people. Only root can keep its owner. */
static void inherit_access(hk_output *output) {
  const int partial = fileno(output->stream);
  struct stat old, made;
  if (stat(output->target, &old) != 0)
    return;
  if (fchown(partial, old.st_uid, old.st_gid) != 0 && fchown(partial, (uid_t)-1, old.st_gid) != 0 &&
      fstat(partial, &made) == 0 && made.st_gid != old.st_gid && !output->warned_of_group) {
    hk_warn("%s cannot keep its group: %s", output->name, strerror(errno));
    output->warned_of_group = true;
  }
  copy_attributes(output->target, partial);
  fchmod(partial, old.st_mode & 0777);
}

hk_status hk_output_begin(hk_output *output, FILE **stream) {
  if (!output->direct) {
    if (output->stream)
      fclose(output->stream);
    unlink(output->partial);
    const int partial = hk_above_standard_streams(
        open(output->partial, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
    output->stream = partial >= 0 ? fdopen(partial, "wb") : NULL;
    if (!output->stream)
      return cannot_write(output);
    inherit_access(output);
  }
  *stream = output->stream;
  return HK_OK;
}

void hk_output_expect(const hk_output *output, double bytes) {
#ifdef FALLOC_FL_KEEP_SIZE
  /* Writing is then faster, and ext4 does not make the rename wait for the disk. */
  if (!output->direct)
    fallocate(fileno(output->stream), FALLOC_FL_KEEP_SIZE, 0, (off_t)bytes);
#else
  (void)output;
  (void)bytes;
#endif
}

static hk_status write_after_waiting(hk_output *output, const void *data, size_t bytes) {
  struct iovec parts[] = {{output->waiting.data, output->waiting.size}, {(void *)data, bytes}};
  const int descriptor = output->direct ? output->descriptor : fileno(output->stream);
  output->waiting.size = 0;
  if (output->may_stall)
    return hk_pipe_write(descriptor, parts[0].iov_base, parts[0].iov_len, output->stop) &&
                   hk_pipe_write(descriptor, data, bytes, output->stop)
               ? HK_OK
               : cannot_write(output);
  while (parts[0].iov_len + parts[1].iov_len > 0) {
    const ssize_t written = writev(descriptor, parts, HK_COUNT(parts));
    if (written < 0 && errno != EINTR)
      return cannot_write(output);
    for (size_t i = 0, left = (size_t)HK_MAX(written, 0), part; i < HK_COUNT(parts);
         i++, left -= part) {
      part = HK_MIN(left, parts[i].iov_len);
      if (part > 0)
        parts[i] = (struct iovec){(char *)parts[i].iov_base + part, parts[i].iov_len - part};
    }
  }
  return HK_OK;
}

hk_status hk_output_write(hk_output *output, const void *data, size_t bytes) {
  if (fflush(output->stream) != 0)
    return cannot_write(output);
  const off_t position = output->direct ? 0 : lseek(fileno(output->stream), 0, SEEK_CUR);
  const size_t end = (size_t)HK_MAX(position, 0) + output->waiting.size + bytes;
  const size_t rest = HK_MIN(end % ROUND_BYTES, bytes);
  if (rest < bytes)
    HK_TRY(write_after_waiting(output, data, bytes - rest));
  return hk_buffer_append(&output->waiting, (const char *)data + bytes - rest, rest);
}

hk_status hk_output_drain(hk_output *output) {
  return write_after_waiting(output, NULL, 0);
}

hk_status hk_output_write_at(const hk_output *output, uint64_t offset, const void *data,
                             size_t bytes) {
  for (size_t done = 0; done < bytes;) {
    const ssize_t written = pwrite(fileno(output->stream), (const char *)data + done, bytes - done,
                                   (off_t)(offset + done));
    if (written < 0 && errno != EINTR)
      return cannot_write(output);
    done += (size_t)HK_MAX(written, 0);
  }
  return HK_OK;
}

hk_status hk_output_check(const hk_output *output) {
  return ferror(output->stream) ? cannot_write(output) : HK_OK;
}

hk_status hk_output_commit(hk_output *output, bool durable) {
  if (fflush(output->stream) != 0 || ferror(output->stream))
    return cannot_write(output);
  if (output->direct)
    return HK_OK;
  if (durable && fsync(fileno(output->stream)) != 0 && errno != EINVAL)
    return cannot_write(output);
  const int closed = fclose(output->stream);
  output->stream = NULL;
  if (closed != 0 || rename(output->partial, output->target) != 0)
    return cannot_write(output);
  const int folder = durable ? open(output->folder, O_RDONLY | O_CLOEXEC) : -1;
  if (folder >= 0) {
    fsync(folder);
    close(folder);
  }
  return HK_OK;
}

hk_status hk_require_different_files(const char *output, const char *other, const char *other_is) {
  if (!output || !other || strcmp(output, "-") == 0)
    return HK_OK;
  struct stat a, b;
  char folder[PATH_MAX], first[PATH_ROOM], second[PATH_ROOM];
  const bool from_input = strcmp(other, "-") == 0;
  const bool same =
      stat(output, &a) == 0 && (from_input ? fstat(STDIN_FILENO, &b) : stat(other, &b)) == 0
          ? S_ISREG(a.st_mode) && same_inode(&a, &b)
          : resolve(output, folder, first) && resolve(other, folder, second) &&
                strcmp(first, second) == 0;
  return same ? hk_fail(HK_BAD_INPUT, "%s is also %s; choose another name", output, other_is)
              : HK_OK;
}

/* A line of /proc/self/maps is "START-END MODE OFFSET DEVICE INODE PATH". The path is compared, as
 * an overlay file system lists there the device of the layer beneath it. */
bool hk_is_mapped_at(const char *path, const void *address) {
  struct stat named, mapped;
  FILE *maps = stat(path, &named) == 0 ? fopen("/proc/self/maps", "re") : NULL;
  char line[PATH_MAX + 128];
  bool same = false;
  while (maps && !same && fgets(line, sizeof line, maps)) {
    char *rest;
    const uint64_t start = strtoull(line, &rest, 16), end = strtoull(rest + 1, NULL, 16);
    line[strcspn(line, "\n")] = '\0';
    const char *file = strchr(line, '/');
    same = start <= (uintptr_t)address && (uintptr_t)address < end && file &&
           stat(file, &mapped) == 0 && same_inode(&named, &mapped);
  }
  if (maps)
    fclose(maps);
  return same;
}

bool hk_is_stream(const char *path) {
  struct stat file;
  return !path || strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0 ||
         (stat(path, &file) == 0 && !S_ISREG(file.st_mode));
}
