package dev.holdfast.internal.protocol.wire;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonFactoryBuilder;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.StreamWriteConstraints;
import com.fasterxml.jackson.core.StreamWriteFeature;
import com.fasterxml.jackson.core.TSFBuilder;
import com.fasterxml.jackson.dataformat.cbor.CBORFactory;
import com.fasterxml.jackson.dataformat.cbor.CBORFactoryBuilder;
import com.fasterxml.jackson.dataformat.cbor.CBORGenerator;
import com.fasterxml.jackson.dataformat.cbor.CBORParser;
import dev.holdfast.internal.store.object.Limits;

/** The Jackson factories, configured for Holdfast's limits. */
final class JacksonFactories {
  static final JsonFactory JSON =
      common(new JsonFactoryBuilder()).rootValueSeparator((String) null).build();

  static final JsonFactory CBOR = cbor().build();

  /**
   * Shares equal keys between answers, which keeps a client's cache small. Requests do not use this
   * factory, since its table of keys would let strangers leave large keys in a server's heap.
   */
  static final JsonFactory CBOR_ANSWERS =
      cbor().enable(JsonFactory.Feature.CANONICALIZE_FIELD_NAMES).build();

  private JacksonFactories() {}

  private static CBORFactoryBuilder cbor() {
    return common(CBORFactory.builder())
        // By default Jackson's negative big numbers are off by one from RFC 8949.
        .enable(CBORGenerator.Feature.ENCODE_USING_STANDARD_NEGATIVE_BIGINT_ENCODING)
        .enable(CBORParser.Feature.DECODE_USING_STANDARD_NEGATIVE_BIGINT_ENCODING)
        // Otherwise CBOR's undefined and simple values would be read as null and as numbers.
        .enable(CBORParser.Feature.READ_UNDEFINED_AS_EMBEDDED_OBJECT)
        .enable(CBORParser.Feature.READ_SIMPLE_VALUE_AS_EMBEDDED_OBJECT);
  }

  private static <F extends JsonFactory, B extends TSFBuilder<F, B>> B common(B builder) {
    // These limits only stop a token from filling the heap. The values get the exact checks.
    StreamReadConstraints reading =
        StreamReadConstraints.builder()
            .maxNestingDepth(Integer.MAX_VALUE)
            .maxNumberLength(2 * Limits.NUMBER_DIGITS + 32)
            .maxStringLength(Limits.OBJECT_BYTES / 3 * 4 + 4)
            .maxNameLength(Limits.OBJECT_BYTES)
            .build();
    return builder
        .streamReadConstraints(reading)
        .streamWriteConstraints(
            StreamWriteConstraints.builder().maxNestingDepth(Integer.MAX_VALUE).build())
        .disable(JsonFactory.Feature.CANONICALIZE_FIELD_NAMES)
        .disable(JsonFactory.Feature.INTERN_FIELD_NAMES)
        .disable(JsonFactory.Feature.FAIL_ON_SYMBOL_HASH_OVERFLOW)
        // The JDK's parser takes quadratic time in the number of digits.
        .enable(StreamReadFeature.USE_FAST_BIG_NUMBER_PARSER)
        .disable(StreamReadFeature.AUTO_CLOSE_SOURCE)
        .disable(StreamWriteFeature.AUTO_CLOSE_TARGET)
        .disable(StreamWriteFeature.AUTO_CLOSE_CONTENT)
        .disable(StreamWriteFeature.FLUSH_PASSED_TO_STREAM);
  }
}
