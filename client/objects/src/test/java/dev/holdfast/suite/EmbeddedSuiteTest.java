package dev.holdfast.suite;

import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(EmbeddedBackend.Source.class)
class EmbeddedSuiteTest extends ClientSuite {}
