/** The slowest tests run only with GRAINBOOK_TESTS=all, as in `.ci/run`. */
export const runsAllTests = process.env.GRAINBOOK_TESTS === 'all';
