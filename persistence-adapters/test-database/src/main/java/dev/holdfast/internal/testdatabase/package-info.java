/** A real PostgreSQL for the tests of any module, and a proxy that breaks its connections. */
@NullMarked
package dev.holdfast.internal.testdatabase;

import org.jspecify.annotations.NullMarked;
