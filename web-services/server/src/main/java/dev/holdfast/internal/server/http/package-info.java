/** The parts that all routes share: bodies, replies, downloads, problems and long calls. */
@NullMarked
package dev.holdfast.internal.server.http;

import org.jspecify.annotations.NullMarked;
