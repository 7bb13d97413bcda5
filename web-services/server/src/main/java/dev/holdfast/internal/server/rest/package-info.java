/** The routes under {@code /api/v1}, as {@code openapi.json} in this package describes them. */
@NullMarked
package dev.holdfast.internal.server.rest;

import org.jspecify.annotations.NullMarked;
