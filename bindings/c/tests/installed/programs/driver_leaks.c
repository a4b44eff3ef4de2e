/* Linked to programs under LeakSanitizer. Mesa's software driver leaves a few blocks unfreed,
 * which is no fault of Vinea's. The sanitizer can name the driver only while that stays loaded. */

/* NOLINTNEXTLINE(bugprone-reserved-identifier): the sanitizer looks for this name. */
const char *__lsan_default_suppressions(void) { return "leak:libvulkan_lvp.so\n"; }

/* NOLINTNEXTLINE(bugprone-reserved-identifier): and for this one. */
const char *__lsan_default_options(void) { return "print_suppressions=0"; }

int dlclose(void *library) {
    (void)library;
    return 0;
}
