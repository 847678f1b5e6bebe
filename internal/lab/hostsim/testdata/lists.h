/* FreeRTOS's lists, by its names, and with checks that the real ones do not make. */
#pragma once

typedef struct list_item {
    struct list_item *pxNext, *pxPrevious;
    void *pvOwner;
    struct list *pxContainer;
} ListItem_t;

typedef struct list {
    volatile UBaseType_t uxNumberOfItems;
    ListItem_t *pxIndex;
    ListItem_t xListEnd;
} List_t;

void vListInitialise(List_t *list);
void vListInsertEnd(List_t *list, ListItem_t *item);
UBaseType_t uxListRemove(ListItem_t *item);
/* Asserts that the links, the count, the index and each item's container agree. */
void check_list(const List_t *list);

#define listINSERT_END vListInsertEnd
#define listREMOVE_ITEM uxListRemove
#define listLIST_ITEM_CONTAINER(item) ((item)->pxContainer)
#define listIS_CONTAINED_WITHIN(list, item) ((item)->pxContainer == (list))
